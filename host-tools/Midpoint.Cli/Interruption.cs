using System.Runtime.InteropServices;

namespace Midpoint.Cli;

/// <summary>Turns the first Ctrl-C or SIGTERM into a request to finish. A second one ends the process at once.</summary>
internal sealed class Interruption : IDisposable
{
    private readonly CancellationTokenSource requested = new();
    private readonly PosixSignalRegistration[] registrations;

    public Interruption() => registrations =
        [PosixSignalRegistration.Create(PosixSignal.SIGINT, Request), PosixSignalRegistration.Create(PosixSignal.SIGTERM, Request)];

    public CancellationToken Token => requested.Token;

    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());

    private void Request(PosixSignalContext signal)
    {
        signal.Cancel = !requested.IsCancellationRequested;
        requested.Cancel();
    }
}
