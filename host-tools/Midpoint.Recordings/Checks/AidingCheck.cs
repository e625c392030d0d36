using Midpoint.Geometry;
using Midpoint.Recordings.Configuration;
using Midpoint.Recordings.Sources;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Checks;

/// <summary>What the aiding sensors show against gravity and against one another: which way is up, and their units.</summary>
internal sealed class AidingCheck(Recording recording)
{
    private const long StretchNs = 5 * Nanoseconds.PerSecond, LongestStepNs = 3 * Nanoseconds.PerSecond;
    private const int Stretches = 60, FewestStretches = 3;

    /// <summary>Far above a receiver's noise, and too far for most paths to curl up in one stretch.</summary>
    private const double LeastDistance = 15;

    private IReadOnlyList<ImuBlock> Blocks => recording.Survey.Blocks;

    public void Run()
    {
        SensorStream[] aids = [.. recording.Streams.Where(stream => stream.Source.Kind > SensorKind.Camera)];
        foreach (SensorStream aid in aids)
        {
            Rotation mounting = recording.Rig.Aids[aid.Index].BodyFromSensor.Rotation;
            if (aid.Source.Kind == SensorKind.Wheel)
            {
                CheckUpright(aid.Source.Name, mounting);
            }
            else if (aid.Source.Kind == SensorKind.Pose)
            {
                CheckFrame(aid, mounting.Inverse());
            }
        }

        double[][] distances = aids.Length > 1 ? Array.ConvertAll(aids, Distances) : [];
        for (int i = 1; i < distances.Length; i++)
        {
            Compare(aids[i].Source, distances[i], aids[0].Source, distances[0]);
        }
    }

    private void CheckUpright(string wheels, in Rotation bodyFromSensor)
    {
        Vector3D up = Blocks.Aggregate(Vector3D.Zero, (sum, block) => sum + block.Accelerometer);
        if (up.AngleTo(bodyFromSensor * Vector3D.UnitZ) is > Math.PI / 4 and var tilt)
        {
            recording.Log.Add("extrinsic-wrong", Severity.Warning, wheels,
                $"Its z axis must point up, and by the accelerometer it is {Wording.Degrees(tilt)} from that. "
                + "Correct its T_BS, or the sign of the accelerometer's vertical axis.");
        }
    }

    /// <summary>Turned into a pose sensor's frame, the mean specific force must point along z.</summary>
    private void CheckFrame(SensorStream poses, in Rotation sensorFromBody)
    {
        Vector3D up = default;
        int block = 0;
        foreach (Reading reading in poses.Read().Where(reading => reading.TimeNs >= recording.Survey.FirstNs).Take(2000))
        {
            while (block < Blocks.Count && Blocks[block].EndNs < reading.TimeNs)
            {
                block++;
            }

            up += block < Blocks.Count && reading.Measurement is PoseMeasurement pose
                ? pose.WorldFromSensor.Rotation * sensorFromBody * Blocks[block].Accelerometer
                : default;
        }

        if (up.AngleTo(Vector3D.UnitZ) is > Math.PI / 6 and var tilt)
        {
            recording.Log.Add("frame-not-up", Severity.Warning, poses.Source.Name,
                $"Its frame must have z up, and by the accelerometer z is {Wording.Degrees(tilt)} from that, as in a frame with y "
                + "up or z down. Convert the poses, or rename the folder to odometry0, which may have any frame. If z is up, "
                + "check T_BS and the order of the quaternion.");
        }
    }

    private void Compare(SensorSource sensor, double[] distances, SensorSource other, double[] otherDistances)
    {
        (double Own, double Other)[] moving =
            [.. distances.Zip(otherDistances).Where(pair => Math.Max(pair.First, pair.Second) > LeastDistance)];
        double ratio = moving.Select(pair => pair.Own / pair.Other).Median();
        if (moving.Length >= FewestStretches && ratio is < 0.6 or > 1.6)
        {
            string fix = sensor.Kind == SensorKind.Wheel && Math.Abs(ratio / 3.6 - 1) < 0.1
                ? $"This looks like km/h: use --set {sensor.Name}.speed_unit=km/h"
                : "Check the units of both (metres, m/s, degrees of latitude), and that both wheels count up when going forward.";
            recording.Log.Add("distance-mismatch", Severity.Warning, sensor.Name,
                $"It moves {moving.Sum(pair => pair.Own):F0} m where {other.Name} moves {moving.Sum(pair => pair.Other):F0} m. "
                + fix);
        }
    }

    /// <summary>How far the sensor gets in each of the recording's first stretches; NaN where it has no readings.</summary>
    private double[] Distances(SensorStream aid)
    {
        Vector3D[] places = [.. Enumerable.Repeat(new Vector3D(double.NaN, 0, 0), Stretches + 1)];
        LocalTangentFrame? frame = null;
        (long TimeNs, Vector3D Place)? last = null;
        int next = 0;
        foreach (Reading reading in aid.Read().TakeWhile(_ => next < places.Length))
        {
            var (beforeNs, before) = last ?? (reading.TimeNs, default);
            Vector3D place = reading.Measurement switch
            {
                GnssMeasurement(_, _, var latitude, var longitude, var altitude) =>
                    (frame ??= new(new(latitude, longitude, altitude))).ToLocal(new(latitude, longitude, altitude)),
                PositionMeasurement position => position.Position,
                PoseMeasurement pose => pose.WorldFromSensor.Position,
                OdometryMeasurement odometry => odometry.OdometryFromSensor.Position,
                WheelMeasurement(_, _, var left, var right) =>
                    before + Vector3D.UnitX * ((left + right) / 2 * Nanoseconds.ToSeconds(reading.TimeNs - beforeNs)),
                _ => before,
            };
            for (; next < places.Length && recording.Survey.FirstNs + next * StretchNs is var atNs && atNs < reading.TimeNs; next++)
            {
                if (atNs >= beforeNs && reading.TimeNs - beforeNs < LongestStepNs)
                {
                    places[next] = Vector3D.Interpolate(before, place, (atNs - beforeNs) / (double)(reading.TimeNs - beforeNs));
                }
            }

            last = (reading.TimeNs, place);
        }

        return [.. places.Zip(places[1..], (from, to) => (to - from).Length)];
    }
}
