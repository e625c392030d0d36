// Signatures of nanoFramework.System.IO.Ports 1.1.139, without the constructor's other optional parameters.
namespace System.IO.Ports
{
    internal sealed class SerialPort
    {
        public SerialPort(string portName, int baudRate = 9600) => throw new NotImplementedException();

        public int BytesToRead => throw new NotImplementedException();

        public void Open() => throw new NotImplementedException();

        public int Read(byte[] buffer, int offset, int count) => throw new NotImplementedException();

        public void Write(byte[] buffer, int offset, int count) => throw new NotImplementedException();
    }
}
