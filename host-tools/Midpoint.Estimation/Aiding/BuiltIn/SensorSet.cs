using Midpoint.Estimation.Window;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Aiding.BuiltIn;

/// <summary>How a rig's aiding sensors are made: see the estimator's options.</summary>
internal sealed record SensorRecipe(
    IReadOnlyList<AidingCalibration> Aids, bool AdaptNoise, bool EstimateTimeOffset, bool NoSideslip,
    Func<SensorContext, AidingSensor>? CustomSensor);

/// <summary>A rig's aiding sensors, bound to one window.</summary>
internal sealed class SensorSet
{
    public SensorSet(SensorRecipe recipe, SlidingWindow window, bool isTrial = false)
    {
        Gate = new FactorGate(window, recipe.AdaptNoise);
        All = new AidingSensor[recipe.Aids.Count];
        for (int index = 0; index < All.Length; index++)
        {
            var clock = new SensorClock(recipe.Aids[index].TimeOffset, recipe.EstimateTimeOffset && !isTrial);
            All[index] = Make(new SensorContext(index, recipe.Aids[index], clock, window, Gate, All) { IsTrial = isTrial }, recipe);
        }

        Anchored = [.. All.OfType<AnchoredSensor>()];
        Relative = [.. All.Except(Anchored).Where(static sensor => sensor.BoundsDrift)];
    }

    public FactorGate Gate { get; }

    /// <summary>In the order of <see cref="Rig.Aids"/>.</summary>
    public AidingSensor[] All { get; }

    public AnchoredSensor[] Anchored { get; }

    /// <summary>Those that bound the drift with no frame of their own.</summary>
    public AidingSensor[] Relative { get; }

    /// <summary>Whether any sensor bounds the drift. If none does, the rig is treated as an IMU alone.</summary>
    public bool BoundsDrift => Anchored.Length + Relative.Length > 0;

    /// <summary>The sensor in whose frame the window is, if any.</summary>
    public AnchoredSensor? Reference => Array.Find(Anchored, static sensor => sensor.DefinesWorld);

    /// <summary>The best that any sensor knows of north: see <see cref="AidingSensor.FindNorth"/>.</summary>
    public Heading? FindNorth(in BodyState state)
    {
        Heading? best = null;
        foreach (AidingSensor sensor in All)
        {
            Heading? found = sensor.FindNorth(state.TimeNs, state.WorldFromBody.Rotation);
            best = found?.Sigma < (best?.Sigma ?? double.PositiveInfinity) ? found : best;
        }

        return best;
    }

    private static AidingSensor Make(SensorContext context, SensorRecipe recipe) => context.Calibration.Kind switch
    {
        AidingKind.Gnss or AidingKind.Position or AidingKind.Pose => new FixSensor(context),
        AidingKind.Wheel => new WheelSensor(context, recipe.NoSideslip),
        AidingKind.Odometry => new OdometrySensor(context),
        AidingKind.Barometer => new Barometer(context),
        AidingKind.Magnetometer => new Magnetometer(context),
        _ => recipe.CustomSensor?.Invoke(context) ?? throw new InputException(
            $"{context.Calibration.Name} is a custom sensor. Make it in EstimatorOptions.CustomSensor."),
    };
}
