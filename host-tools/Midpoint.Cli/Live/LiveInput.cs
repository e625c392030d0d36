using System.Collections.Concurrent;
using Midpoint.Cli.Hosting;
using Midpoint.Deltas;
using Midpoint.Link;
using Midpoint.Sensors;

namespace Midpoint.Cli.Live;

/// <summary>A board and the sensors beside it, each read by a thread of its own, as one stream in order of time.</summary>
internal sealed class LiveInput
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(100);

    private readonly ILiveHost _host;
    private readonly CancellationTokenSource _stop;
    private readonly Worker _boardWorker;
    private readonly (string Name, LiveMerger.Source Source, Worker Worker)[] _sensors;
    private readonly TaskCompletionSource<StatusMessage> _streaming = new();

    /// <param name="patience">How long a sensor that is overdue is waited for.</param>
    public LiveInput(
        BoardSession board, IEnumerable<(string Name, ILiveSensor Sensor, double TimeOffset)> others, TimeSpan patience,
        ILiveHost host, CancellationTokenSource stop)
    {
        (_host, _stop, Board, Merger) = (host, stop, board, new LiveMerger(patience, () => host.NowNs));
        CancellationToken token = stop.Token;
        _sensors = [.. others.Select(other =>
        {
            LiveMerger.Source source = Merger.AddSource(other.TimeOffset);
            return (other.Name, source, new Worker(stop, () => other.Sensor.Capture(source, Findings.Enqueue, token)));
        })];
        board.Decoder.DeltaDecoded += delta => Merger.Add(delta, board.HeardNs);
        board.Decoder.StatusDecoded += status =>
        {
            if (status.State == BoardState.Streaming)
            {
                _streaming.TrySetResult(status);
            }
        };
        _boardWorker = new Worker(stop, () =>
        {
            while (!token.IsCancellationRequested)
            {
                board.Poll();
            }

            board.Finish();
        });
    }

    public BoardSession Board { get; }

    public LiveMerger Merger { get; }

    /// <summary>What has been found, on any thread, and nobody has yet taken.</summary>
    public ConcurrentQueue<Finding> Findings { get; } = [];

    /// <summary>Whether there were sensors beside the board, and all their streams have ended.</summary>
    public bool HaveSensorsEnded => _sensors.Length > 0 && _sensors.All(sensor => sensor.Worker.IsDone);

    /// <summary>The sensors that have given nothing.</summary>
    public IEnumerable<string> Silent => _sensors.Where(sensor => sensor.Source.Count == 0).Select(sensor => sensor.Name);

    /// <summary>Waits until the board streams; null if the run was stopped first.</summary>
    public StatusMessage? AwaitBoard()
    {
        while (!_streaming.Task.IsCompleted && !_boardWorker.IsDone)
        {
            _host.Wait(Tick, _streaming.Task.Wait);
        }

        return _streaming.Task.IsCompleted ? _streaming.Task.Result : null;
    }

    /// <summary>
    /// All that arrives, with a null after each pause. It ends after a stop, with the last delta that was captured.
    /// </summary>
    public IEnumerable<Arrived?> Read()
    {
        while (!_boardWorker.IsDone)
        {
            yield return _host.Wait(Tick, Merger.Take);
        }

        Merger.Complete();
        while (Merger.Take(TimeSpan.Zero) is { } arrived)
        {
            yield return arrived;
        }
    }

    /// <summary>Ends the threads, and throws what went wrong on one.</summary>
    public void Finish()
    {
        _stop.Cancel();
        while (!_boardWorker.IsDone)
        {
            _host.Wait(Tick, _boardWorker.WaitForEnd);
        }

        _boardWorker.Join(TimeSpan.Zero);
        Array.ForEach(_sensors, sensor => sensor.Worker.Join(Tick));
    }
}
