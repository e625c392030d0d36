using System.Net;
using System.Net.Sockets;
using Midpoint.Deltas;
using Midpoint.Link.Transports;
using Midpoint.Sensors;

namespace Midpoint.Link;

/// <summary>
/// A serial port, TCP or UDP, for either end of the link. After a failure it opens itself again, for as long as it is used.
/// An address is <c>tcp://HOST:PORT</c>, <c>udp://HOST:PORT</c> or the name of a serial port. For use by one thread.
/// </summary>
public abstract class Transport : ILink, IDisposable
{
    /// <summary>The speed of a serial port unless another is given. The ESP32's settings file has the same.</summary>
    public const int DefaultBaudRate = 460_800;

    private const int ReopenIntervalMs = 250;

    private readonly byte[] _pending = new byte[4096];
    private int _pendingStart, _pendingEnd;
    private long _reopenAtMs;
    private bool _isOpen;

    private protected Transport(string address) => Address = address;

    /// <summary>The address, with the port that was chosen if the given one was 0.</summary>
    public string Address { get; private protected set; }

    /// <summary>Why the link last failed.</summary>
    public string? Problem { get; private set; }

    /// <summary>Whether there is anybody to send to.</summary>
    public virtual bool HasPeer => _isOpen;

    /// <summary>The host's end. The board need not be there yet.</summary>
    /// <exception cref="InputException">The address is malformed.</exception>
    public static Transport Connect(string address, int baudRate = DefaultBaudRate) => Create(address, baudRate, listens: false);

    /// <summary>The board's end, which listens on the given address and no other.</summary>
    /// <exception cref="InputException">The address is malformed or cannot be opened.</exception>
    public static Transport Listen(string address, int baudRate = DefaultBaudRate)
    {
        Transport transport = Create(address, baudRate, listens: true);
        bool isOpen = transport.EnsureOpen();
        return isOpen
            ? transport
            : throw new InputException(
                $"Cannot listen on {address}: {transport.Problem} Name an address or serial port of this machine that is free.");
    }

    /// <inheritdoc/>
    public bool Send(byte[] buffer, int count)
    {
        try
        {
            return EnsureOpen() && Write(buffer, count);
        }
        catch (Exception error) when (IsLinkFailure(error))
        {
            Fail(error);
            return false;
        }
    }

    /// <inheritdoc/>
    public int Receive(byte[] buffer)
    {
        Wait(0);
        int count = Math.Min(buffer.Length, _pendingEnd - _pendingStart);
        Array.Copy(_pending, _pendingStart, buffer, 0, count);
        _pendingStart += count;
        return count;
    }

    /// <inheritdoc/>
    public void Wait(int milliseconds)
    {
        if (_pendingStart < _pendingEnd)
        {
            return;
        }

        try
        {
            if (EnsureOpen())
            {
                (_pendingEnd, _pendingStart) = (Read(_pending, milliseconds), 0);
            }
            else
            {
                Thread.Sleep(Math.Min(milliseconds, ReopenIntervalMs));
            }
        }
        catch (Exception error) when (IsLinkFailure(error))
        {
            Fail(error);
        }
    }

    /// <summary>Drops the connection so that a new one is made: a pulled cable may show as nothing but silence.</summary>
    public void Reset()
    {
        Close();
        _isOpen = false;
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        Reset();
        _reopenAtMs = long.MaxValue;
        GC.SuppressFinalize(this);
    }

    private protected static IPEndPoint Resolve(Uri uri) =>
        new(IPAddress.TryParse(uri.DnsSafeHost, out IPAddress? literal)
            ? literal
            : Dns.GetHostAddresses(uri.DnsSafeHost).MinBy(found => found.AddressFamily)
                ?? throw new IOException("The name has no address."),
            uri.Port);

    private protected abstract void Open();

    private protected abstract void Close();

    /// <summary>Gives 0 if nothing came in time, and throws if the link has failed.</summary>
    private protected abstract int Read(byte[] buffer, int timeoutMs);

    private protected abstract bool Write(byte[] buffer, int count);

    private protected static bool IsLinkFailure(Exception error) =>
        error is IOException or SocketException or UnauthorizedAccessException or InvalidOperationException or TimeoutException
            or OperationCanceledException;

    private static Transport Create(string address, int baudRate, bool listens)
    {
        if (!address.Contains("://", StringComparison.Ordinal)
            && (address.StartsWith('/') || address.StartsWith('.')
                || address.StartsWith("COM", StringComparison.OrdinalIgnoreCase)))
        {
            return baudRate > 0
                ? new SerialTransport(address, baudRate)
                : throw new InputException($"The baud rate must be positive, such as {DefaultBaudRate}.");
        }

        return !Uri.TryCreate(address, UriKind.Absolute, out Uri? uri) || uri.Scheme is not ("tcp" or "udp")
            || uri.Port < (listens ? 0 : 1)
            ? throw new InputException(
                $"'{address}' is not an address. "
                + "Write tcp://HOST:PORT, udp://HOST:PORT or a serial port such as /dev/ttyUSB0 or COM3.")
            : uri.Scheme == "tcp" ? new TcpTransport(uri, listens) : new UdpTransport(uri, listens);
    }

    private bool EnsureOpen()
    {
        if (!_isOpen && Environment.TickCount64 >= _reopenAtMs)
        {
            try
            {
                Open();
                _isOpen = true;
            }
            catch (Exception error) when (IsLinkFailure(error))
            {
                Fail(error);
            }
        }

        return _isOpen;
    }

    private void Fail(Exception error)
    {
        Problem = error.GetBaseException().Message.TrimEnd('.') + ".";
        Reset();
        _reopenAtMs = Environment.TickCount64 + ReopenIntervalMs;
    }
}
