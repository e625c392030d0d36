using Midpoint.Estimation.Loops.Graph;

namespace Midpoint.Estimation.Loops;

/// <summary>Solves the graph when asked: at once, or on another thread while the estimator goes on.</summary>
internal sealed class GraphUpdater(PoseGraph graph, Itinerary itinerary, bool inBackground)
{
    private (Task<YawPose[]> Solved, YawPose[] Before, int Place)? _running;
    private bool _isWanted;

    /// <summary>Asks for a solve at the next <see cref="Poll"/>.</summary>
    public void Request() => _isWanted = true;

    /// <summary>Takes over a solve that has ended, and starts one that is wanted.</summary>
    public void Poll()
    {
        if (_running is { Solved.IsCompleted: true })
        {
            Wait();
        }

        if (_isWanted && _running is null)
        {
            Func<YawPose[]> solve = graph.PrepareSolve(itinerary.OpenEdges);
            itinerary.MarkSolved();
            _isWanted = false;
            _running = (inBackground ? Task.Run(solve) : Task.FromResult(solve()), [.. graph.Poses], itinerary.Latest!.Place);
            if (!inBackground)
            {
                Wait();
            }
        }
    }

    /// <summary>Waits for a solve under way, and takes it over. Places founded meanwhile move as the one before them did.</summary>
    public void Wait()
    {
        if (_running is not var (task, before, latest))
        {
            return;
        }

        YawPose[] solved = task.GetAwaiter().GetResult();
        for (int node = 0; node < graph.Poses.Count; node++)
        {
            int like = node < solved.Length ? node : latest;
            graph.Poses[node] = solved[like] * before[like].Inverse() * graph.Poses[node];
        }

        _running = null;
    }
}
