using Midpoint.Sensors;

namespace Midpoint.Cli.Evaluation;

/// <summary>Sets the chief figures that a run learnt of a simulated rig beside the true ones.</summary>
internal static class LearntAgainstTruth
{
    private const string Camera = "cam0", Imu = "imu0";

    private static readonly Figure[] Figures =
    [
        new("Focal length (px)", Camera, "focal_u", "F2", rig => rig.Cameras[0].Intrinsics.FocalU),
        new("Centre u (px)", Camera, "centre_u", "F2", rig => rig.Cameras[0].Intrinsics.CentreU),
        new("Centre v (px)", Camera, "centre_v", "F2", rig => rig.Cameras[0].Intrinsics.CentreV),
        new("Distortion k1", Camera, "k1", "F4", rig => rig.Cameras[0].Intrinsics.Distortion[0]),
        new("Readout time (ms)", Camera, "readout_time", "F2", rig => rig.Cameras[0].ReadoutTime) { Factor = 1e3 },
        new("Time offset (ms)", Camera, "time_offset", "F2", rig => rig.Cameras[0].TimeOffset) { Factor = 1e3 },
        .. "xyz".Select((axis, index) => new Figure(
            $"Gyroscope gain {axis}", Imu, $"gyroscope_gain_{axis}{axis}", "F4", rig => rig.Imu.GyroscopeGain[index, index])),
        .. "xyz".Select((axis, index) => new Figure(
            $"Accelerometer gain {axis}", Imu, $"accelerometer_gain_{axis}{axis}", "F4",
            rig => rig.Imu.AccelerometerGain[index, index])),
    ];

    /// <summary>Writes an empty line and a table, or nothing if none of its figures was estimated.</summary>
    public static void Write(TextWriter output, IReadOnlyList<LearntParameter> learnt, Rig truth)
    {
        string[][] rows = [.. Figures.Join(
            learnt, figure => (figure.Sensor, figure.Name), found => (found.Sensor, found.Name),
            (figure, found) => figure.Row(found, truth))];
        if (rows.Length > 0)
        {
            output.WriteLine();
            TextTable.Write(output, [["Calibration", "stated", "learnt", "sigma", "true", "revealed"], .. rows]);
        }
    }

    private sealed record Figure(string Label, string Sensor, string Name, string Format, Func<Rig, double> Of)
    {
        /// <summary>From SI units to those of the label.</summary>
        public double Factor { get; init; } = 1;

        public string[] Row(LearntParameter found, Rig truth) =>
            [Label, Cell(found.Stated), Cell(found.Value), Cell(found.Sigma), Cell(Of(truth)), found.IsRevealed ? "yes" : "no"];

        private string Cell(double value) => TextTable.Cell(value * Factor, Format);
    }
}
