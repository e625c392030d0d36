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

        private readonly SerialPort port;

        public UartLink()
        {
            Configuration.SetPinFunction(Settings.TransmitPin, DeviceFunction.COM2_TX);
            Configuration.SetPinFunction(Settings.ReceivePin, DeviceFunction.COM2_RX);
            port = new SerialPort("COM2", Settings.BaudRate);
            port.Open();
        }

        public bool Send(byte[] buffer, int count)
        {
            port.Write(buffer, 0, count);
            return true;
        }

        public int Receive(byte[] buffer)
        {
            // A read waits for all that it is asked for.
            int count = port.BytesToRead;
            return count > 0 ? port.Read(buffer, 0, count < buffer.Length ? count : buffer.Length) : 0;
        }

        public void Wait(int milliseconds)
        {
            for (; milliseconds > 0 && port.BytesToRead == 0; milliseconds -= TickMs)
            {
                Thread.Sleep(milliseconds < TickMs ? milliseconds : TickMs);
            }
        }
    }
}
