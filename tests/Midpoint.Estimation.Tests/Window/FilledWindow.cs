using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Estimation.Tests.Window;

/// <summary>
/// A window that starts from a simulation's true state and is stepped by hand, so that its parts can be examined.
/// </summary>
internal static class FilledWindow
{
    /// <summary>Solves each frame: to the scenario's end if it slides, or else until the window is full.</summary>
    public static WindowStepper Of(Scenario scenario, EstimatorOptions options, bool slides = false) =>
        Step(scenario, options, (stepper, frame) =>
        {
            stepper.Solve(frame);
            if (slides)
            {
                stepper.Slide();
            }

            return slides || stepper.Window.States.Count < options.Keyframes;
        });

    /// <param name="goesOn">Called once each frame is in the window.</param>
    public static WindowStepper Step(Scenario scenario, EstimatorOptions options, Func<WindowStepper, Frame, bool> goesOn)
    {
        var simulator = new Simulator(scenario);
        Measurement[] measurements = [.. simulator.Measurements()];
        var inertial = new InertialHistory();
        foreach (ImuMeasurement imu in measurements.OfType<ImuMeasurement>())
        {
            inertial.Add(imu.Sample);
        }

        var stepper = new WindowStepper(simulator.Rig, inertial, options);
        foreach (TrackMeasurement tracks in measurements.OfType<TrackMeasurement>().Where(tracks => tracks.TimeNs < inertial.EndNs))
        {
            stepper.Frames.Add(tracks);
            if (!stepper.Frames.Next!.IsComplete)
            {
                continue;
            }

            Frame frame = stepper.Frames.Take();
            if (stepper.Window.States.Count == 0)
            {
                TrueState truth = simulator.TruthAt(frame.CameraTimeNs);
                stepper.Begin(new StartState(
                    new BodyState(truth.TimeNs, truth.WorldFromBody, truth.Velocity, truth.Bias), 0.2, 0.1, 0.01), frame);
                continue;
            }

            stepper.Advance(frame.CameraTimeNs, frame);
            if (!goesOn(stepper, frame))
            {
                break;
            }
        }

        return stepper;
    }
}
