// Signatures of nanoFramework.System.Device.I2c 1.1.29.
namespace System.Device.I2c
{
    internal enum I2cBusSpeed { StandardMode, FastMode }

    internal enum I2cTransferStatus { UnknownError, FullTransfer }

    internal struct I2cTransferResult
    {
        public I2cTransferStatus Status => throw new NotImplementedException();
    }

    internal sealed class I2cConnectionSettings
    {
        public I2cConnectionSettings(int busId, int deviceAddress, I2cBusSpeed busSpeed) => throw new NotImplementedException();
    }

    internal sealed class I2cDevice
    {
        public I2cDevice(I2cConnectionSettings settings) => throw new NotImplementedException();

        public I2cTransferResult Write(SpanByte buffer) => throw new NotImplementedException();

        public I2cTransferResult WriteRead(SpanByte writeBuffer, SpanByte readBuffer) => throw new NotImplementedException();
    }
}
