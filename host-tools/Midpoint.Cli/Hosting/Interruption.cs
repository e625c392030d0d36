using System.Runtime.InteropServices;

namespace Midpoint.Cli.Hosting;

/// <summary>Turns the first Ctrl-C or SIGTERM into a request to finish. A second one ends the process at once.</summary>
internal sealed class Interruption : IDisposable
{
    private readonly CancellationTokenSource _requested = new();
    private readonly PosixSignalRegistration[] _registrations;

    public Interruption() => _registrations =
        [PosixSignalRegistration.Create(PosixSignal.SIGINT, Request), PosixSignalRegistration.Create(PosixSignal.SIGTERM, Request)];

    public CancellationToken Token => _requested.Token;

    public void Dispose() => Array.ForEach(_registrations, registration => registration.Dispose());

    private void Request(PosixSignalContext signal)
    {
        signal.Cancel = !_requested.IsCancellationRequested;
        _requested.Cancel();
    }
}
