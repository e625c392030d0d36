using System.Net;
using System.Net.Sockets;

namespace Midpoint.Link;

/// <summary>UDP, one frame to a datagram. A listener sends to whoever wrote to it last, and stops if they fall silent.</summary>
internal sealed class UdpTransport(Uri uri, bool listens) : Transport(uri.OriginalString)
{
    private const int LongestSilenceMs = 10_000;

    private Socket? socket;
    private SocketAddress? peer;
    private long heardAtMs = long.MinValue / 2;

    public override bool HasPeer => socket is not null && (!listens || Environment.TickCount64 - heardAtMs < LongestSilenceMs);

    private protected override void Open()
    {
        IPEndPoint endPoint = Resolve(uri);
        socket = new Socket(endPoint.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        if (listens)
        {
            socket.Bind(endPoint);
            peer = new SocketAddress(endPoint.AddressFamily);
            Address = $"udp://{socket.LocalEndPoint}";
        }
        else
        {
            socket.Connect(endPoint);
        }
    }

    private protected override void Close()
    {
        socket?.Dispose();
        socket = null;
        heardAtMs = long.MinValue / 2;
    }

    private protected override int Read(byte[] buffer, int timeoutMs)
    {
        if (!socket!.Poll(timeoutMs * 1000, SelectMode.SelectRead))
        {
            return 0;
        }

        heardAtMs = Environment.TickCount64;
        return peer is null ? socket.Receive(buffer) : socket.ReceiveFrom(buffer, SocketFlags.None, peer);
    }

    private protected override bool Write(byte[] buffer, int count) =>
        HasPeer && socket!.Poll(0, SelectMode.SelectWrite)
        && count == (peer is null
            ? socket.Send(buffer.AsSpan(0, count))
            : socket.SendTo(buffer.AsSpan(0, count), SocketFlags.None, peer));
}
