using System.Net;
using System.Net.Sockets;
using Midpoint.Fusion.Output;
using Midpoint.Sensors;

namespace Midpoint.Fusion.Pages;

/// <summary>Serves the viewer on 127.0.0.1. It only answers GET, and only to its own page, so no other site can read it.</summary>
internal sealed class ViewServer : IDisposable
{
    private static readonly TimeSpan FinalPollWait = TimeSpan.FromSeconds(3);

    private readonly HttpListener _listener = new() { IgnoreWriteExceptions = true };
    private readonly ManualResetEventSlim _endSeen = new();
    private readonly string _host;
    private RunView? _source;
    private Task _serving = Task.CompletedTask;
    private long _lastPollMs = long.MinValue / 2;

    /// <param name="port">0 takes any free port.</param>
    public ViewServer(int port)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(port);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(port, IPEndPoint.MaxPort);
        _host = $"127.0.0.1:{(port == 0 ? FreePort() : port)}";
        _listener.Prefixes.Add(Address);
        try
        {
            _listener.Start();
        }
        catch (HttpListenerException error)
        {
            throw new InputException($"The viewer cannot listen on {_host}: {error.Message}. Give --view-port another port.");
        }
    }

    public string Address => $"http://{_host}/";

    public void Serve(RunView shown)
    {
        _source = shown;
        _serving = Task.Run(AcceptAsync);
    }

    /// <summary>Gives an open page a moment to fetch the final state, and stops.</summary>
    public void Dispose()
    {
        bool isPageOpen = Environment.TickCount64 - Volatile.Read(ref _lastPollMs) < FinalPollWait.TotalMilliseconds;
        if (isPageOpen && _source is { IsFinished: true })
        {
            _endSeen.Wait(FinalPollWait);
        }

        _listener.Close();
        _serving.Wait(FinalPollWait);
    }

    private static int FreePort()
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        return ((IPEndPoint)probe.LocalEndpoint).Port;
    }

    private async Task AcceptAsync()
    {
        while (_listener.IsListening)
        {
            try
            {
                _ = AnswerAsync(await _listener.GetContextAsync());
            }
            catch (Exception error) when (error is HttpListenerException or InvalidOperationException)
            {
                // The listener was closed, or one client went away.
            }
        }
    }

    private async Task AnswerAsync(HttpListenerContext context)
    {
        HttpListenerRequest request = context.Request;
        using HttpListenerResponse response = context.Response;
        response.Headers["Cache-Control"] = "no-store";
        response.Headers["X-Content-Type-Options"] = "nosniff";
        response.Headers["Content-Security-Policy"] = "frame-ancestors 'none'";
        bool isOwn = request.UserHostName == _host
            && (request.Headers["Origin"] is null || request.Headers["Origin"] == $"http://{_host}")
            && request.Headers["Sec-Fetch-Site"] is null or "none" or "same-origin";
        if (!isOwn || request.HttpMethod != "GET" || Content(request.Url?.AbsolutePath, _source!) is not var (type, body))
        {
            response.StatusCode = (int)(!isOwn ? HttpStatusCode.Forbidden
                : request.HttpMethod != "GET" ? HttpStatusCode.MethodNotAllowed : HttpStatusCode.NotFound);
            return;
        }

        Volatile.Write(ref _lastPollMs, Environment.TickCount64);
        (response.ContentType, response.ContentLength64) = (type, body.Length);
        await response.OutputStream.WriteAsync(body);
        if (request.RawUrl == "/history.json?last")
        {
            _endSeen.Set();
        }
    }

    private static (string Type, ReadOnlyMemory<byte> Body)? Content(string? path, RunView source)
    {
        switch (path)
        {
            case "/":
                using (var page = new MemoryStream())
                {
                    Page.Write(page, []);
                    return ("text/html; charset=utf-8", page.ToArray());
                }

            case "/present.json":
                return ("application/json", JsonWriting.Object(source.WritePresent));
            case "/history.json":
                return ("application/json", JsonWriting.Object(source.WriteHistory));
            default:
                return null;
        }
    }
}
