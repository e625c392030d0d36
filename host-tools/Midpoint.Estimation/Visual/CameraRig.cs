using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Dense;
using Midpoint.Optimization;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Estimation.Visual;

/// <summary>
/// The cameras as one rigid head, whose pose on the body and whose time offset are unknowns of the window.
/// Their priors keep them at the stated values for as long as the motion says nothing about them. See Li and Mourikis,
/// "Online Temporal Calibration for Camera-IMU Systems", 2014.
/// </summary>
internal sealed class CameraRig
{
    /// <summary>
    /// How good a usual calibration is, in metres, radians and seconds. The data overrule these soon where it is worse.
    /// </summary>
    private const double PositionSigma = 0.015, RotationSigma = 0.01, TimeSigma = 0.015;

    private readonly Pose[] _firstFromCamera;
    private (Pose BodyFromFirst, double TimeOffset) _joined = (Pose.Identity, 0);

    public CameraRig(IReadOnlyList<CameraCalibration> cameras, ExtrinsicMode extrinsic, bool estimatesTimeOffset)
    {
        (Stated, Extrinsic, EstimatesTimeOffset) = (cameras, extrinsic, estimatesTimeOffset);
        Lenses = [.. cameras.Select(camera => CameraModel.Create(camera.Intrinsics))];
        _firstFromCamera = [.. cameras.Select(camera => cameras[0].BodyFromCamera.Inverse() * camera.BodyFromCamera)];
        ExtrinsicBlock.UsesFirstEstimate = TimeOffsetBlock.UsesFirstEstimate = false;
        if (cameras.Count > 0)
        {
            (BodyFromFirst, TimeOffset) = (cameras[0].BodyFromCamera, cameras[0].TimeOffset);
        }
    }

    public IReadOnlyList<CameraCalibration> Stated { get; }

    public IReadOnlyList<CameraModel> Lenses { get; }

    public ExtrinsicMode Extrinsic { get; }

    public bool EstimatesTimeOffset { get; }

    public int Count => Stated.Count;

    /// <summary>The angle of one pixel at the first camera's centre.</summary>
    public double PixelAngle => Lenses[0].PixelAngle;

    public ParameterBlock ExtrinsicBlock { get; } = new(PoseManifold.Instance);

    public ParameterBlock TimeOffsetBlock { get; } = new(0.0);

    public Pose BodyFromFirst
    {
        get => PoseManifold.Read(ExtrinsicBlock.Values);
        set => PoseManifold.Write(value, ExtrinsicBlock.Values);
    }

    public double TimeOffset
    {
        get => TimeOffsetBlock.Values[0];
        set => TimeOffsetBlock.Values[0] = value;
    }

    /// <summary>The cameras' calibration as now estimated.</summary>
    public CameraCalibration[] Calibration => [.. Stated.Select((camera, index) => camera with
    {
        BodyFromCamera = BodyFromFirst * _firstFromCamera[index],
        TimeOffset = TimeOffset,
    })];

    public IEnumerable<LearntParameter> Learnt => Stated.Take(EstimatesTimeOffset ? 1 : 0).Select(camera =>
        new LearntParameter(camera.Name, "time_offset", "s", camera.TimeOffset, TimeOffset, TimeSigma, IsRevealed: false));

    public long ToImuTime(long cameraTimeNs) => cameraTimeNs + Nanoseconds.FromSeconds(TimeOffset);

    /// <summary>Adds the two blocks to a new problem, with priors around their present values.</summary>
    public void Join(Problem problem)
    {
        var sigmas = Whitening.FromSigmas(PositionSigma, PositionSigma, PositionSigma, RotationSigma, RotationSigma, RotationSigma);
        problem.Add(new PriorFactor(ExtrinsicBlock, sigmas));
        problem.Add(new PriorFactor(TimeOffsetBlock, Whitening.FromSigmas(TimeSigma)));
        _joined = (BodyFromFirst, TimeOffset);
        Hold(false);
    }

    /// <summary>Takes back what the last problem did to the calibration.</summary>
    public void Revert() => (BodyFromFirst, TimeOffset) = _joined;

    public void Hold(bool isHeld)
    {
        ExtrinsicBlock.IsConstant = isHeld || Extrinsic == ExtrinsicMode.Fixed;
        TimeOffsetBlock.IsConstant = isHeld || !EstimatesTimeOffset;
    }

    /// <summary>
    /// Brings a state's views up to date. Where the offset has changed since the state was placed, the body is carried
    /// along by its velocity and turn rate. Those are constants in its own frame, so they say nothing about yaw.
    /// </summary>
    public void Place(WindowState state)
    {
        double shift = TimeOffset - Nanoseconds.ToSeconds(state.TimeNs - state.CameraTimeNs);
        var bodyFromShifted = new Pose(Rotation.Exp(state.AngularVelocity * shift), state.BodyVelocity * shift);
        Pose body = state.WorldFromBody, first = PoseManifold.Read(state.PoseBlock.LinearizationPoint);
        Pose bodyFromHead = bodyFromShifted * BodyFromFirst;
        Matrix3D bodyAxes = first.Rotation.ToMatrix(), headAxes = (first.Rotation * bodyFromHead.Rotation).ToMatrix();
        foreach (CameraView view in state.Views)
        {
            Pose bodyFromCamera = bodyFromHead * _firstFromCamera[view.Camera];
            Vector3D velocity =
                state.BodyVelocity + state.AngularVelocity.Cross(bodyFromCamera.Position - bodyFromShifted.Position);
            view.WorldFromCamera = (body.Rotation * bodyFromCamera.Rotation).ToMatrix();
            (view.Centre, view.FirstCentre) = (body * bodyFromCamera.Position, first * bodyFromCamera.Position);
            view.IsFrozen = first != body;
            view.Velocity = bodyFromCamera.Rotation.Inverse() * velocity;

            const int Stride = DenseMatrix.Tile;
            Span<double> byPose = view.ByPose.Values, centre = view.ByCalibration.Values, turn = centre[(3 * Stride)..];
            Matrix3D.Identity.Write(byPose, Stride);
            (bodyAxes * Matrix3D.Skew(-bodyFromCamera.Position)).Write(byPose[3..], Stride);
            bodyAxes.Write(byPose[(3 * Stride + 3)..], Stride);
            (first.Rotation * bodyFromShifted.Rotation).ToMatrix().Write(centre, Stride);
            (headAxes * Matrix3D.Skew(-_firstFromCamera[view.Camera].Position)).Write(centre[3..], Stride);
            headAxes.Write(turn[3..], Stride);
            (centre[6], centre[6 + Stride], centre[6 + 2 * Stride]) = bodyAxes * velocity;
            (turn[6], turn[6 + Stride], turn[6 + 2 * Stride]) = bodyAxes * state.AngularVelocity;
        }
    }

    /// <summary>
    /// An observation of a sighting. A rolling shutter's turn between the middle row and the point's own is taken out
    /// of it here; the travel in that time depends on the depth, and is left to the residual.
    /// </summary>
    public Observation Observe(CameraView view, in Sighting sighting)
    {
        CameraCalibration camera = Stated[view.Camera];
        var observation = new Observation { View = view, Bearing = sighting.Bearing, Lens = sighting.Lens };
        if (camera.ReadoutTime != 0)
        {
            observation.RowTime = camera.ReadoutTime * (sighting.Point.V / (camera.Intrinsics.Height - 1) - 0.5);
            Rotation cameraFromBody = (BodyFromFirst.Rotation * _firstFromCamera[view.Camera].Rotation).Inverse();
            Rotation turn = Rotation.Exp(cameraFromBody * view.State.AngularVelocity * observation.RowTime);
            (observation.Bearing, observation.Lens) = (turn * sighting.Bearing, turn.ToMatrix() * sighting.Lens);
        }

        return observation;
    }
}
