// Signatures of nanoFramework.System.Device.Gpio 1.1.62.
namespace System.Device.Gpio
{
    internal delegate void PinValueChangedEventHandler(object sender, PinValueChangedEventArgs e);

    internal enum PinMode { Input, InputPullDown }

    internal enum PinEventTypes { None, Rising }

    internal sealed class PinValueChangedEventArgs
    {
        public PinEventTypes ChangeType => throw new NotImplementedException();
    }

    internal sealed class GpioPin : IDisposable
    {
        public event PinValueChangedEventHandler ValueChanged
        {
            add => throw new NotImplementedException();
            remove => throw new NotImplementedException();
        }

        public void Dispose() => throw new NotImplementedException();
    }

    internal sealed class GpioController
    {
        public GpioPin OpenPin(int pinNumber, PinMode mode) => throw new NotImplementedException();
    }
}
