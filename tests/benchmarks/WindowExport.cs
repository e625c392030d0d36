using Midpoint.Estimation;
using Midpoint.Estimation.Visual;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Inertial;
using Midpoint.Optimization;

namespace Midpoint.Benchmarks;

/// <summary>Writes a window with no prior as a run of doubles, in the order in which Peers/ceres_window.cpp reads them.</summary>
internal sealed class WindowExport(BinaryWriter writer)
{
    public static void Write(string path, EstimatorParts parts)
    {
        using var writer = new BinaryWriter(File.Create(path));
        new WindowExport(writer).Write(parts);
    }

    private void Write(EstimatorParts parts)
    {
        List<WindowState> states = [.. parts.Window.States];
        List<Landmark> landmarks = parts.Map.Term.Landmarks;
        Write(states.Count, landmarks.Count);
        states.ForEach(state => Write([.. state.PoseBlock.Values, .. state.MotionBlock.Values]));
        landmarks.ForEach(landmark => Write(0, 0, landmark.InverseDepth));
        states[1..].ForEach(state => Write(state.Incoming!, parts.Window.Gravity));
        PriorFactor prior =
            parts.Window.Problem.Factors.OfType<PriorFactor>().First(factor => factor.Blocks[0] == states[0].MotionBlock);
        Write(prior.Mean);
        WriteWhitening(prior);
        Pose bodyFromCamera = parts.Cameras.BodyFromFirst;
        Write(bodyFromCamera.Position);
        foreach (Landmark landmark in landmarks)
        {
            Write(landmark.Origin, landmark.Direction);
            Write(landmark.Observations.Length);
            foreach (Observation observation in landmark.Observations)
            {
                double weight = Math.Sqrt(observation.Weight);
                Write(states.IndexOf(observation.View.State));
                Write(bodyFromCamera.Rotation * observation.Lens.U * weight, bodyFromCamera.Rotation * observation.Lens.V * weight);
            }
        }
    }

    private void Write(ImuFactor factor, Vector3D gravity)
    {
        ImuDelta delta = factor.Delta;
        Rotation turn = delta.Motion.Rotation;
        Write(delta.Duration);
        Write(gravity, delta.Motion.Alpha, delta.Motion.Beta);
        Write(turn.W, turn.X, turn.Y, turn.Z);
        Write(delta.Bias.Accelerometer, delta.Bias.Gyroscope);
        WriteSideBySide(delta.AlphaByAccelerometerBias, delta.AlphaByGyroscopeBias);
        WriteSideBySide(Matrix3D.Zero, delta.RotationByGyroscopeBias);
        WriteSideBySide(delta.BetaByAccelerometerBias, delta.BetaByGyroscopeBias);
        WriteWhitening(factor);
    }

    private void WriteSideBySide(in Matrix3D left, in Matrix3D right) =>
        Write(left.Row0, right.Row0, left.Row1, right.Row1, left.Row2, right.Row2);

    /// <summary>Column after column.</summary>
    private void WriteWhitening(Factor factor)
    {
        for (int column = 0; column < factor.ResidualSize; column++)
        {
            double[] unit = new double[factor.ResidualSize];
            unit[column] = 1;
            factor.Whitening!.Apply(unit);
            Write(unit);
        }
    }

    private void Write(params ReadOnlySpan<Vector3D> vectors)
    {
        foreach (Vector3D vector in vectors)
        {
            Write(vector.X, vector.Y, vector.Z);
        }
    }

    private void Write(params ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            writer.Write(value);
        }
    }
}
