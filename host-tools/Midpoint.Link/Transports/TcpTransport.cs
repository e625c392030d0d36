using System.Net;
using System.Net.Sockets;

namespace Midpoint.Link;

/// <summary>TCP. A listener serves one host at a time, the latest to connect, because the one before may be long dead.</summary>
internal sealed class TcpTransport(Uri uri, bool listens) : Transport(uri.OriginalString)
{
    private const int ConnectTimeoutMs = 2000;

    private readonly List<Socket> watched = [];
    private Socket? listener, peer;

    public override bool HasPeer => peer is not null;

    private protected override void Open()
    {
        IPEndPoint endPoint = Resolve(uri);
        var socket = new Socket(endPoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        if (listens)
        {
            listener = socket;
            listener.Bind(endPoint);
            listener.Listen();
            Address = $"tcp://{listener.LocalEndPoint}";
        }
        else
        {
            peer = socket;
            socket.ConnectAsync(endPoint).WaitAsync(TimeSpan.FromMilliseconds(ConnectTimeoutMs)).GetAwaiter().GetResult();
            Prepare(socket);
        }
    }

    private protected override void Close()
    {
        listener?.Dispose();
        peer?.Dispose();
        listener = peer = null;
    }

    private protected override int Read(byte[] buffer, int timeoutMs)
    {
        watched.Clear();
        watched.Add(peer ?? listener!);
        if (peer is not null && listener is not null)
        {
            watched.Add(listener);
        }

        Socket.Select(watched, null, null, timeoutMs * 1000);
        if (listener is not null && watched.Contains(listener))
        {
            peer?.Dispose();
            peer = listener.Accept();
            Prepare(peer);
            return 0;
        }

        if (watched.Count == 0)
        {
            return 0;
        }

        int count = peer!.Receive(buffer, SocketFlags.None, out SocketError result);
        if (count == 0 && result != SocketError.WouldBlock)
        {
            LosePeer();
        }

        return count;
    }

    private protected override bool Write(byte[] buffer, int count)
    {
        if (peer is null)
        {
            return false;
        }

        // A failure is left for Read to find, after whatever the other end sent before it went.
        return peer.Send(buffer, 0, count, SocketFlags.None, out _) == count;
    }

    private static void Prepare(Socket socket) => (socket.NoDelay, socket.Blocking) = (true, false);

    private void LosePeer()
    {
        peer?.Dispose();
        peer = null;
        if (!listens)
        {
            throw new IOException("The board closed the connection.");
        }
    }
}
