using System.IO.Ports;

namespace Midpoint.Link.Transports;

/// <summary>A serial port at 8N1 with no flow control. DTR and RTS stay low: on many boards they drive the reset line.</summary>
internal sealed class SerialTransport(string name, int baudRate) : Transport(name)
{
    private const int WriteTimeoutMs = 100;

    private SerialPort? _port;
    private Task<int>? _reading;
    private Task? _writing;

    private protected override void Open()
    {
        try
        {
            _port = new SerialPort(Address, baudRate);
            _port.Open();
        }
        catch (ArgumentException error)
        {
            throw new IOException($"{Address} is not a serial port that runs at {baudRate} baud.", error);
        }
    }

    private protected override void Close()
    {
        try
        {
            _port?.Dispose();
        }
        catch (Exception error) when (IsLinkFailure(error))
        {
            // The device has gone, and there is nothing left to close.
        }

        (_port, _reading, _writing) = (null, null, null);
    }

    // A read that times out stays pending for the next call, since the port's own time-out costs an exception.
    private protected override int Read(byte[] buffer, int timeoutMs)
    {
        _reading ??= _port!.BaseStream.ReadAsync(buffer, 0, buffer.Length);
        if (!Finishes(_reading, timeoutMs))
        {
            return 0;
        }

        int count = _reading.Result;
        _reading = null;
        return count > 0 ? count : throw new IOException("The serial port was closed.");
    }

    private protected override bool Write(byte[] buffer, int count)
    {
        if (_writing is not null && !Finishes(_writing, 0))
        {
            return false;
        }

        // A write that is still pending afterwards marks the link as blocked, and so needs its own copy of the bytes.
        _writing = _port!.BaseStream.WriteAsync(buffer[..count], 0, count);
        _ = Finishes(_writing, WriteTimeoutMs);
        return true;
    }

    private static bool Finishes(Task task, int timeoutMs)
    {
        try
        {
            return task.Wait(timeoutMs);
        }
        catch (AggregateException error)
        {
            throw new IOException(error.Message, error);
        }
    }
}
