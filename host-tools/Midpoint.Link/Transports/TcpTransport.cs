using System.Net;
using System.Net.Sockets;

namespace Midpoint.Link.Transports;

/// <summary>TCP. A listener serves one host at a time, the latest to connect, because the one before may be long dead.</summary>
internal sealed class TcpTransport(Uri uri, bool listens) : Transport(uri.OriginalString)
{
    private const int ConnectTimeoutMs = 2000;

    private readonly List<Socket> _watched = [];
    private Socket? _listener, _peer;

    public override bool HasPeer => _peer is not null;

    private protected override void Open()
    {
        IPEndPoint endPoint = Resolve(uri);
        var socket = new Socket(endPoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        if (listens)
        {
            _listener = socket;
            _listener.Bind(endPoint);
            _listener.Listen();
            Address = $"tcp://{_listener.LocalEndPoint}";
        }
        else
        {
            _peer = socket;
            socket.ConnectAsync(endPoint).WaitAsync(TimeSpan.FromMilliseconds(ConnectTimeoutMs)).GetAwaiter().GetResult();
            Prepare(socket);
        }
    }

    private protected override void Close()
    {
        _listener?.Dispose();
        _peer?.Dispose();
        _listener = _peer = null;
    }

    private protected override int Read(byte[] buffer, int timeoutMs)
    {
        _watched.Clear();
        _watched.Add(_peer ?? _listener!);
        if (_peer is not null && _listener is not null)
        {
            _watched.Add(_listener);
        }

        Socket.Select(_watched, null, null, timeoutMs * 1000);
        if (_listener is not null && _watched.Contains(_listener))
        {
            _peer?.Dispose();
            _peer = _listener.Accept();
            Prepare(_peer);
            return 0;
        }

        if (_watched.Count == 0)
        {
            return 0;
        }

        int count = _peer!.Receive(buffer, SocketFlags.None, out SocketError result);
        if (count == 0 && result != SocketError.WouldBlock)
        {
            LosePeer();
        }

        return count;
    }

    private protected override bool Write(byte[] buffer, int count)
    {
        if (_peer is null)
        {
            return false;
        }

        // A failure is left for Read to find, after whatever the other end sent before it went.
        return _peer.Send(buffer, 0, count, SocketFlags.None, out _) == count;
    }

    private static void Prepare(Socket socket) => (socket.NoDelay, socket.Blocking) = (true, false);

    private void LosePeer()
    {
        _peer?.Dispose();
        _peer = null;
        if (!listens)
        {
            throw new IOException("The board closed the connection.");
        }
    }
}
