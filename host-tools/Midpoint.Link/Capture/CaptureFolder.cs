using System.Text;
using Midpoint.Deltas;
using Midpoint.Geometry.Inertial;
using Midpoint.Sensors;
using static System.FormattableString;

namespace Midpoint.Link.Capture;

/// <summary>
/// The <c>imu0</c> folder of a recording in the making. Files are only ever created and appended to, whole records at a time
/// and unbuffered, so a kill or a full disk costs at most the last record. Nothing is created until there is data for it.
/// </summary>
internal sealed class CaptureFolder : IDisposable
{
    private const string SamplesName = "samples.csv", StrobesName = "strobes.csv", DescriptionName = "sensor.yaml";

    private readonly Dictionary<string, FileStream> _files = [];
    private readonly string _folder;
    private bool _isDescribed;

    public CaptureFolder(string recording)
    {
        if (string.IsNullOrWhiteSpace(recording))
        {
            throw new InputException(recording, null, "A capture needs a folder.", "Name one with --out.");
        }

        string nested = Path.Combine(recording, "mav0");
        _folder = Path.Combine(Directory.Exists(nested) ? nested : recording, "imu0");
        foreach (string name in (string[])[CaptureReader.FileName, "data.csv", SamplesName, StrobesName])
        {
            if (Path.Exists(Path.Combine(_folder, name)))
            {
                throw new InputException(
                    Path.Combine(_folder, name), null, "This exists already, and a capture is never overwritten.",
                    "Name another folder.");
            }
        }
    }

    public string CapturePath => Path.Combine(_folder, CaptureReader.FileName);

    public void AddRecord(ReadOnlySpan<byte> record) => Append(CaptureReader.FileName, "", record);

    public void AddSample(ImuSample sample)
    {
        var (timeNs, w, a) = sample;
        Append(
            SamplesName,
            "#timestamp [ns],w_x [rad s^-1],w_y [rad s^-1],w_z [rad s^-1],a_x [m s^-2],a_y [m s^-2],a_z [m s^-2]\n",
            Encoding.ASCII.GetBytes(Invariant($"{timeNs},{w.X:G7},{w.Y:G7},{w.Z:G7},{a.X:G7},{a.Y:G7},{a.Z:G7}\n")));
    }

    public void AddStrobe(long timeNs, int number) =>
        Append(StrobesName, "#timestamp [ns],number\n", Encoding.ASCII.GetBytes(Invariant($"{timeNs},{number}\n")));

    /// <summary>Writes <c>sensor.yaml</c> from the first status of a streaming board, unless the user has put one there.</summary>
    public void Describe(StatusMessage status)
    {
        if (!_isDescribed && status.State == BoardState.Streaming && !File.Exists(Path.Combine(_folder, DescriptionName)))
        {
            Append(DescriptionName, "", Encoding.ASCII.GetBytes(Invariant($"""
                # The noise figures are the board's. Measure your own with `midpoint calibrate noise`.
                sensor_type: imu
                comment: {status.ChipName()}
                T_BS:
                  cols: 4
                  rows: 4
                  data: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]
                rate_hz: {1e9 / status.NominalPeriodNs:0.###}
                gyroscope_noise_density: {status.Noise[0]:0.0###e-0}
                gyroscope_random_walk: {status.Noise[1]:0.0###e-0}
                accelerometer_noise_density: {status.Noise[2]:0.0###e-0}
                accelerometer_random_walk: {status.Noise[3]:0.0###e-0}

                """)));
            _isDescribed = true;
        }
    }

    public void Dispose()
    {
        foreach (FileStream file in _files.Values)
        {
            file.Dispose();
        }
    }

    private void Append(string name, string header, ReadOnlySpan<byte> bytes)
    {
        string path = Path.Combine(_folder, name);
        try
        {
            if (!_files.TryGetValue(name, out FileStream? file))
            {
                Directory.CreateDirectory(_folder);
                _files[name] = file = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize: 0);
                file.Write(Encoding.ASCII.GetBytes(header));
            }

            file.Write(bytes);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // A file that outgrows its limit is reported as an argument out of range.
            throw new InputException(
                path, null, $"Cannot write: {error.Message.TrimEnd('.')}.",
                "What was captured so far is readable. Free some space, or name another folder.");
        }
    }
}
