using System.Net;
using System.Net.Sockets;

namespace Midpoint.Link.Transports;

/// <summary>UDP, one frame to a datagram. A listener sends to whoever wrote to it last, and stops if they fall silent.</summary>
internal sealed class UdpTransport(Uri uri, bool listens) : Transport(uri.OriginalString)
{
    private const int LongestSilenceMs = 10_000;

    private Socket? _socket;
    private SocketAddress? _peer;
    private long _heardAtMs = long.MinValue / 2;

    public override bool HasPeer => _socket is not null && (!listens || Environment.TickCount64 - _heardAtMs < LongestSilenceMs);

    private protected override void Open()
    {
        IPEndPoint endPoint = Resolve(uri);
        _socket = new Socket(endPoint.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        if (listens)
        {
            _socket.Bind(endPoint);
            _peer = new SocketAddress(endPoint.AddressFamily);
            Address = $"udp://{_socket.LocalEndPoint}";
        }
        else
        {
            _socket.Connect(endPoint);
        }
    }

    private protected override void Close()
    {
        _socket?.Dispose();
        _socket = null;
        _heardAtMs = long.MinValue / 2;
    }

    private protected override int Read(byte[] buffer, int timeoutMs)
    {
        if (!_socket!.Poll(timeoutMs * 1000, SelectMode.SelectRead))
        {
            return 0;
        }

        _heardAtMs = Environment.TickCount64;
        return _peer is null ? _socket.Receive(buffer) : _socket.ReceiveFrom(buffer, SocketFlags.None, _peer);
    }

    private protected override bool Write(byte[] buffer, int count) =>
        HasPeer && _socket!.Poll(0, SelectMode.SelectWrite)
        && count == (_peer is null
            ? _socket.Send(buffer.AsSpan(0, count))
            : _socket.SendTo(buffer.AsSpan(0, count), SocketFlags.None, _peer));
}
