using Midpoint.Estimation.Intake;
using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Dense;
using Midpoint.Optimization;
using Midpoint.Sensors;

namespace Midpoint.Estimation.Visual;

/// <summary>
/// The cameras as one rigid head, whose pose on the body, time offset, lenses and inner geometry are unknowns of the
/// window. Their priors keep them at the stated values for as long as the motion says nothing about them.
/// See Li and Mourikis, "Online Temporal Calibration for Camera-IMU Systems", 2014.
/// </summary>
internal sealed class CameraRig
{
    /// <summary>
    /// How good a usual calibration is, in metres, radians and seconds. The data overrule these soon where it is worse.
    /// </summary>
    private const double PositionSigma = 0.015, RotationSigma = 0.01, TimeSigma = 0.015;

    /// <summary>Likewise for a further camera on the head: as a share of its distance from the first, and in radians.</summary>
    private const double BaselineSigma = 0.02, OnHeadRotationSigma = 0.005;

    /// <summary>
    /// The head's rotation may be judged by eye. A narrow prior would put part of that error into free IMU gains.
    /// </summary>
    private static readonly Grade[] HeadRotations = [new(1), new(8, Margin: 2)];

    /// <summary>Each is calibrated, or else measured with a ruler or read off a drawing.</summary>
    private static readonly Grade[] Baselines = [new(0.1), new(10, Margin: 40)];
    private static readonly Grade[] OnHeadRotations = [new(0.1), new(4, Margin: 20)];

    /// <summary>In seconds: a shorter readout is no rolling shutter to speak of, and none is longer.</summary>
    private const double LeastReadout = 0.004, MostReadout = 0.1;

    private readonly CalibrationBlock _extrinsic, _timeOffset;

    /// <summary>The pose of each camera but the first, in the first one's frame.</summary>
    private readonly CalibrationBlock[] _onHead;

    public CameraRig(IReadOnlyList<CameraCalibration> cameras, CameraUnknowns unknowns)
    {
        (Stated, Extrinsic, EstimatesTimeOffset) = (cameras, unknowns.Extrinsic, unknowns.TimeOffset);
        Lenses = [.. cameras.Select(camera => new Lens(camera, unknowns.Lens, unknowns.Readout))];
        Pose bodyFromFirst = cameras.Count > 0 ? cameras[0].BodyFromCamera : Pose.Identity;
        _extrinsic = new CalibrationBlock(
            PoseManifold.CreateBlock(bodyFromFirst), Extrinsic != ExtrinsicMode.Fixed, PoseSigmas(PositionSigma, RotationSigma),
            new GradedGroup(WindowState.Attitude.., HeadRotations))
        {
            FollowsCorrections = true,
        };
        _timeOffset = new CalibrationBlock(
            new ParameterBlock(cameras.Count > 0 ? cameras[0].TimeOffset : 0), EstimatesTimeOffset, [TimeSigma])
        {
            FollowsCorrections = true,
        };
        bool estimatesStereo = unknowns.Stereo && Extrinsic != ExtrinsicMode.Fixed;
        _onHead = [.. cameras.Skip(1).Select(camera => OnHead(bodyFromFirst.Inverse() * camera.BodyFromCamera, estimatesStereo))];
        Blocks = cameras.Count == 0 ? []
            : [_extrinsic, _timeOffset, .. _onHead, .. Lenses.SelectMany(static lens => new[] { lens.Intrinsics, lens.Readout })];
    }

    public IReadOnlyList<CameraCalibration> Stated { get; }

    public Lens[] Lenses { get; }

    /// <summary>All unknowns, in the order of their columns in <see cref="ViewSystem"/>.</summary>
    public CalibrationBlock[] Blocks { get; }

    public ExtrinsicMode Extrinsic { get; }

    public bool EstimatesTimeOffset { get; }

    public int Count => Stated.Count;

    /// <summary>The angle of one pixel at the first camera's centre.</summary>
    public double PixelAngle => Lenses[0].Model.PixelAngle;

    public ParameterBlock ExtrinsicBlock => _extrinsic.Block;

    public ParameterBlock TimeOffsetBlock => _timeOffset.Block;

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
        Intrinsics = Lenses[index].Estimate,
        ReadoutTime = Lenses[index].ReadoutTime,
        IsLensGuessed = camera.IsLensGuessed && !Lenses[index].Intrinsics.IsRevealed(Lens.Focal),
        BodyFromCamera = BodyFromFirst * FirstFrom(index),
        TimeOffset = TimeOffset,
    })];

    public IEnumerable<LearntParameter> Learnt => Stated.SelectMany((camera, index) => (IEnumerable<LearntParameter>)
    [
        .. Lenses[index].Learnt,
        .. index == 0 ? Describe(camera.Name, _extrinsic, "") : Describe(camera.Name, _onHead[index - 1], "stereo_"),
        .. index > 0 || !EstimatesTimeOffset ? [] : new LearntParameter[]
        {
            new(camera.Name, "time_offset", "s", camera.TimeOffset, TimeOffset, _timeOffset.Sigma(0), _timeOffset.IsRevealed(0)),
        },
    ]);

    public long ToImuTime(long cameraTimeNs) => cameraTimeNs + Nanoseconds.FromSeconds(TimeOffset);

    /// <summary>How far beyond a frame's time its rolling shutter needs the IMU; zero for a global shutter.</summary>
    public long ReadoutReachNs
    {
        get
        {
            double readout = 0;
            foreach (Lens lens in Lenses)
            {
                readout = Math.Max(readout, Math.Abs(lens.ReferenceReadout));
            }

            return readout < LeastReadout ? 0 : Nanoseconds.FromSeconds(Math.Min(readout, MostReadout));
        }
    }

    public ParameterBlock PoseOnHead(int camera) => _onHead[camera - 1].Block;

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
            Lens lens = Lenses[view.Camera];
            Pose headFromCamera = FirstFrom(view.Camera), bodyFromCamera = bodyFromHead * headFromCamera;
            Vector3D velocity =
                state.BodyVelocity + state.AngularVelocity.Cross(bodyFromCamera.Position - bodyFromShifted.Position);
            view.WorldFromCamera = (body.Rotation * bodyFromCamera.Rotation).ToMatrix();
            (view.Centre, view.FirstCentre) = (body * bodyFromCamera.Position, first * bodyFromCamera.Position);
            view.Velocity = bodyFromCamera.Rotation.Inverse() * velocity;
            view.AngularVelocity = bodyFromCamera.Rotation.Inverse() * state.AngularVelocity;
            view.AngularAcceleration = bodyFromCamera.Rotation.Inverse() * state.AngularAcceleration;
            view.ReadoutTravel = view.Velocity * lens.ReadoutTime;
            view.ReadoutTurn = view.AngularVelocity * (lens.ReadoutTime - lens.ReferenceReadout);

            const int Stride = DenseMatrix.Tile;
            Span<double> byPose = view.ByPose.Values, centre = view.ByCalibration.Values, turn = centre[(3 * Stride)..];
            Matrix3D.Identity.Write(byPose, Stride);
            (bodyAxes * Matrix3D.Skew(-bodyFromCamera.Position)).Write(byPose[3..], Stride);
            bodyAxes.Write(byPose[(3 * Stride + 3)..], Stride);
            (first.Rotation * bodyFromShifted.Rotation).ToMatrix().Write(centre, Stride);
            (headAxes * Matrix3D.Skew(-headFromCamera.Position)).Write(centre[3..], Stride);
            headAxes.Write(turn[3..], Stride);
            (centre[6], centre[6 + Stride], centre[6 + 2 * Stride]) = bodyAxes * velocity;
            (turn[6], turn[6 + Stride], turn[6 + 2 * Stride]) = bodyAxes * state.AngularVelocity;
            if (view.Camera > 0)
            {
                headAxes.Write(view.ByPoseOnHead.Values, Stride);
                (headAxes * headFromCamera.Rotation.ToMatrix()).Write(view.ByPoseOnHead.Values[(3 * Stride + 3)..], Stride);
            }
        }
    }

    /// <summary>
    /// An observation of a sighting. A rolling shutter's turn between the middle row and the point's own is taken out
    /// of it here; the travel in that time depends on the depth, and is left to the residual.
    /// </summary>
    public Observation Observe(CameraView view, in Sighting sighting)
    {
        Lens lens = Lenses[view.Camera];
        var observation = new Observation
        {
            View = view,
            Bearing = sighting.Bearing,
            Lens = sighting.Lens,
            Point = lens.Locate(sighting.Point.U, sighting.Point.V, sighting.Bearing),
            Row = sighting.Point.V / (lens.Model.Intrinsics.Height - 1) - 0.5,
        };
        if (lens.ReferenceReadout != 0)
        {
            double time = lens.ReferenceReadout * observation.Row;
            Rotation turn = Rotation.Exp((view.AngularVelocity + view.AngularAcceleration * (time / 2)) * time);
            (observation.Bearing, observation.Lens) = (turn * sighting.Bearing, turn.ToMatrix() * sighting.Lens);
        }

        return observation;
    }

    private static double[] PoseSigmas(double metres, double radians) => [metres, metres, metres, radians, radians, radians];

    private static CalibrationBlock OnHead(in Pose firstFromCamera, bool isEstimated) => new(
        PoseManifold.CreateBlock(firstFromCamera), isEstimated,
        PoseSigmas(BaselineSigma * Math.Max(firstFromCamera.Position.Length, PositionSigma), OnHeadRotationSigma),
        new GradedGroup(..WindowState.Attitude, Baselines), new GradedGroup(WindowState.Attitude.., OnHeadRotations));

    /// <summary>A pose's six unknowns. The turn is the one from the stated attitude, about the camera's own axes.</summary>
    private static IEnumerable<LearntParameter> Describe(string camera, CalibrationBlock pose, string prefix)
    {
        Pose stated = PoseManifold.Read(pose.Stated), now = PoseManifold.Read(pose.Block.Values);
        Vector3D turn = (stated.Rotation.Inverse() * now.Rotation).Log();
        for (int index = 0; index < WindowState.PoseSize && pose.IsEstimated; index++)
        {
            int axis = index % 3;
            var (name, unit, first, value) = index < WindowState.Attitude
                ? ("position", "m", stated.Position[axis], now.Position[axis])
                : ("rotation", "rad", 0, turn[axis]);
            yield return new(
                camera, $"{prefix}{name}_{"xyz"[axis]}", unit, first, value, pose.Sigma(index), pose.IsRevealed(index));
        }
    }

    private Pose FirstFrom(int camera) => camera == 0 ? Pose.Identity : PoseManifold.Read(PoseOnHead(camera).Values);
}

/// <summary>Which parts of the cameras' calibration are estimated.</summary>
internal readonly record struct CameraUnknowns(ExtrinsicMode Extrinsic, bool TimeOffset, bool Lens, bool Readout, bool Stereo);
