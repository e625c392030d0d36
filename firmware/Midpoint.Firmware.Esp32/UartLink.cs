using System.IO.Ports;
using System.Threading;
using Midpoint.Deltas;
using nanoFramework.Hardware.Esp32;

namespace Midpoint.Firmware.Esp32
{
    /// <summary>COM2 with no flow control, so a write always ends.</summary>
    internal sealed class UartLink : ILink
    {
        private const int TickMs = 10;

        private readonly SerialPort _port;

        public UartLink()
        {
            Configuration.SetPinFunction(Settings.TransmitPin, DeviceFunction.COM2_TX);
            Configuration.SetPinFunction(Settings.ReceivePin, DeviceFunction.COM2_RX);
            _port = new SerialPort("COM2", Settings.BaudRate);
            _port.Open();
        }

        public bool Send(byte[] buffer, int count)
        {
            _port.Write(buffer, 0, count);
            return true;
        }

        public int Receive(byte[] buffer)
        {
            // A read waits for all that it is asked for.
            int count = _port.BytesToRead;
            return count > 0 ? _port.Read(buffer, 0, count < buffer.Length ? count : buffer.Length) : 0;
        }

        public void Wait(int milliseconds)
        {
            for (; milliseconds > 0 && _port.BytesToRead == 0; milliseconds -= TickMs)
            {
                Thread.Sleep(milliseconds < TickMs ? milliseconds : TickMs);
            }
        }
    }
}
