using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Window;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Window;

/// <summary>
/// A window that starts from a simulation's true state and is stepped by hand, so that its parts can be examined.
/// </summary>
internal static class FilledWindow
{
    public static CameraIntrinsics LensOf(LensModel model) => model switch
    {
        LensModel.Equidistant => new(model, 640, 480, 230, 231, 321.5, 238.2) { Distortion = [-0.02, 0.01, -0.004, 0.0005] },
        LensModel.Unified => new(model, 640, 480, 520, 521, 321.5, 238.2) { Xi = 1.1, Distortion = [-0.1, 0.03, 2e-4, -1e-4] },
        _ => new CameraOptions().Intrinsics,
    };

    /// <summary>Solves each frame: to the scenario's end if it slides, or else until the window is full.</summary>
    public static EstimatorParts Of(Scenario scenario, EstimatorOptions options, bool slides = false) =>
        Step(scenario, options, (parts, frame) =>
        {
            parts.Stepper.Solve(frame);
            if (slides)
            {
                parts.Slider.Slide();
            }

            return slides || parts.Window.States.Count < options.Keyframes;
        });

    /// <param name="goesOn">Called once each frame is in the window.</param>
    public static EstimatorParts Step(
        Scenario scenario, EstimatorOptions options, Func<EstimatorParts, Frame, bool> goesOn,
        Func<StartState, StartState>? loosen = null)
    {
        var simulator = new Simulator(scenario);
        Measurement[] measurements = [.. simulator.Measurements()];
        var inertial = new InertialHistory();
        foreach (ImuMeasurement imu in measurements.OfType<ImuMeasurement>())
        {
            inertial.Add(imu.Sample);
        }

        var parts = new EstimatorParts(simulator.Rig, inertial, options);
        foreach (TrackMeasurement tracks in measurements.OfType<TrackMeasurement>().Where(tracks => tracks.TimeNs < inertial.EndNs))
        {
            parts.Frames.Add(tracks, tracks.TimeNs);
            if (!parts.Frames.Next!.IsComplete)
            {
                continue;
            }

            Frame frame = parts.Frames.Take();
            if (parts.Window.States.Count == 0)
            {
                TrueState truth = simulator.TruthAt(frame.CameraTimeNs);
                var start =
                    new StartState(new BodyState(truth.TimeNs, truth.WorldFromBody, truth.Velocity, truth.Bias), 0.2, 0.1, 0.01);
                parts.Stepper.Begin(loosen?.Invoke(start) ?? start, frame);
                parts.Stepper.Adopt();
                parts.Slider.Begin();
                continue;
            }

            parts.Stepper.Advance(frame.CameraTimeNs, frame);
            if (!goesOn(parts, frame))
            {
                break;
            }
        }

        return parts;
    }
}
