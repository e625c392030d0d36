using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Vision;

namespace Midpoint.Estimation.Loops;

/// <summary>
/// Keeps the newest loops' residuals in the window, which refines each loop with the window's own gravity and motion. They
/// leave before their keyframe is marginalised: a place's landmarks are seen again and again, and must not count each time.
/// </summary>
internal sealed class WindowLoops(double pixelAngle)
{
    /// <summary>For how many keyframes a loop stays.</summary>
    private const int Lifetime = 3;

    private readonly List<Entry> _entries = [];
    private readonly HashSet<ParameterBlock> _inPrior = [];

    /// <summary>The loop enters the window at its next solve.</summary>
    public void Add(Visit visit, ViewMatch match, in Pose bodyFromCamera) => _entries.Add(new Entry(visit, match, bodyFromCamera));

    /// <summary>Call it before a solve: the only moment at which the window may be changed.</summary>
    public void Update(SlidingWindow window)
    {
        for (int i = _entries.Count - 1; i >= 0; i--)
        {
            Entry entry = _entries[i];
            int index = Itinerary.IndexOf(window, entry.Visit.TimeNs);
            if (index < Math.Max(2, window.States.Count - 1 - Lifetime)
                || (entry.Factor is not null && !window.Problem.Contains(entry.Factor)))
            {
                _entries.RemoveAt(i);
                Remove(entry, window);
            }
            else if (entry.Factor is null)
            {
                // Keyframes that see the same place share its pose, and so constrain one another.
                WindowState state = window.States[index];
                Pose worldFromPlace = state.WorldFromBody * entry.BodyFromCamera * entry.Visit.PlaceFromCamera!.Value.Inverse();
                ParameterBlock place = BlockOf(entry.Visit.Place, window) ?? PoseManifold.CreateBlock(worldFromPlace);
                entry.Factor = new(state.PoseBlock, place, entry.Match, entry.BodyFromCamera, ViewMatcher.PixelNoise * pixelAngle);
                window.Add(entry.Factor);
            }
        }
    }

    /// <summary>Gives each visit its loop as the window has now solved it.</summary>
    public void Read(SlidingWindow window)
    {
        foreach (Entry entry in _entries)
        {
            if (entry.Factor is { } factor && window.Problem.Contains(factor))
            {
                Pose worldFromCamera = PoseManifold.Read(factor.Blocks[0].Values) * entry.BodyFromCamera;
                entry.Visit.PlaceFromCamera = PoseManifold.Read(factor.Blocks[1].Values).Inverse() * worldFromCamera;
            }
        }
    }

    private ParameterBlock? BlockOf(int place, SlidingWindow window) => _entries
        .Find(entry =>
            entry.Visit.Place == place && entry.Factor is { } factor && window.Problem.Contains(factor))?.Factor!.Blocks[1];

    private void Remove(Entry entry, SlidingWindow window)
    {
        if (entry.Factor is not { } factor)
        {
            return;
        }

        ParameterBlock place = factor.Blocks[1];
        if (!window.Problem.Contains(factor))
        {
            _inPrior.Add(place);
        }

        window.Remove(factor);
        if (_entries.Exists(other => other.Factor?.Blocks[1] == place))
        {
            return;
        }

        // A very short window can have marginalised the keyframe after all, and a new window holds nothing of the old.
        bool isInPrior = _inPrior.Remove(place);
        if (window.Problem.Blocks.Contains(place) && isInPrior)
        {
            window.Problem.Marginalize([place]);
        }
        else if (window.Problem.Blocks.Contains(place))
        {
            window.Problem.Remove(place);
        }
    }

    private sealed record Entry(Visit Visit, ViewMatch Match, Pose BodyFromCamera)
    {
        public LoopFactor? Factor { get; set; }
    }
}
