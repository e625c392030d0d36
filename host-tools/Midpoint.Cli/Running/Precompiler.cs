using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using Midpoint.Estimation;
using Midpoint.Fusion;
using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;
using Midpoint.Vision;

namespace Midpoint.Cli.Running;

/// <summary>
/// Compiles the code that frames run before the first frame comes. Left to the runtime, the first solve, the first
/// marginalisation and so on would each make one pose late by many frames' time.
/// </summary>
internal static class Precompiler
{
    /// <summary>Shorter methods are inlined or quick to compile.</summary>
    private const int FewestBytes = 48;

    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    private static readonly ILookup<bool, Type> TypesByLoops =
        new[] { typeof(Pose), typeof(Solver), typeof(Estimator), typeof(FeatureTracker) }
            .SelectMany(type => type.Assembly.GetTypes())
            .Where(type => !type.ContainsGenericParameters)
            .ToLookup(type => IsIn(type, "Loops"));

    private static readonly ConcurrentQueue<Type> Usual = new(TypesByLoops[false]), ForLoops = new(TypesByLoops[true]);

    private static bool _isRehearsalTaken, _isForAiding;

    /// <summary>Works on another thread, while the input is opened.</summary>
    public static void Start() => new Thread(() => Finish(withLoops: false)) { IsBackground = true }.Start();

    /// <summary>
    /// A replay without a camera needs too little of the code for compiling all of it to pay. Then nobody waits: the other
    /// thread, if there is one, turns to what such a run needs next.
    /// </summary>
    public static void PrepareForReplay(FusionRun run)
    {
        if (run.Estimator.Calibration.Cameras.Count == 0)
        {
            Volatile.Write(ref _isForAiding, true);
        }
        else
        {
            Finish(withLoops: run.Loops is not null);
        }
    }

    /// <summary>Compiles what no other thread has taken.</summary>
    public static void Finish(bool withLoops)
    {
        foreach (Type type in withLoops ? Drain(Usual).Concat(Drain(ForLoops)) : Drain(Usual))
        {
            Compile(type);
            if (Volatile.Read(ref _isForAiding))
            {
                CompileAidingAndResults();
                return;
            }
        }

        bool wasTaken = Interlocked.Exchange(ref _isRehearsalTaken, true);
        if (!wasTaken)
        {
            Rehearse();
        }
    }

    private static IEnumerable<Type> Drain(ConcurrentQueue<Type> queue)
    {
        while (queue.TryDequeue(out Type? type))
        {
            yield return type;
        }
    }

    private static bool IsIn(Type type, params string[] folders) => type.Namespace?.Split('.').Any(folders.Contains) == true;

    private static void CompileAidingAndResults()
    {
        Type[] homes = [typeof(Estimator), typeof(FusionRun), typeof(TrajectoryScore)];
        foreach (Type type in homes.SelectMany(home => home.Assembly.GetTypes()))
        {
            if (!type.ContainsGenericParameters && IsIn(type, "Aiding", "Output", "Pages", "Statistics", "Evaluation"))
            {
                Compile(type);
            }
        }
    }

    private static void Compile(Type type)
    {
        MethodBase[] methods = [.. type.GetMethods(Declared), .. type.GetConstructors(Declared)];
        foreach (MethodBase method in methods.Where(IsWorthIt))
        {
            RuntimeHelpers.PrepareMethod(method.MethodHandle);
        }
    }

    /// <summary>Generic code is compiled for each use, which only running it reveals: fill a small window, and slide it.</summary>
    private static void Rehearse()
    {
        var flight = new Simulator(new Scenario { Duration = 3, Camera = new() { TrackCount = 40 } });
        var estimator = new Estimator(flight.Rig, new EstimatorOptions { Keyframes = 8 });
        foreach (Measurement measurement in flight.Measurements())
        {
            estimator.Add(measurement);
        }
    }

    private static bool IsWorthIt(MethodBase method) =>
        !method.ContainsGenericParameters
        && !method.MethodImplementationFlags.HasFlag(MethodImplAttributes.AggressiveInlining)
        && method.Name is not (nameof(Equals) or nameof(GetHashCode) or nameof(ToString) or "PrintMembers" or ".cctor")
        && method.GetMethodBody()?.GetILAsByteArray()?.Length >= FewestBytes;
}
