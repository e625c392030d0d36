using Midpoint.Calibration.Detection;
using Midpoint.Recordings.Common;
using Midpoint.Sensors;
using Midpoint.Vision;

namespace Midpoint.Calibration.Inputs;

/// <summary>One camera's photographs. Only their corners are kept, so memory hardly grows with their number.</summary>
internal sealed record Album(string Name, int Width, int Height, Photograph[] Photographs)
{
    /// <summary>In pixels. Some programs save an image with a row and a column more.</summary>
    private const int SizeTolerance = 1;

    /// <summary>Each thread holds several copies of an image.</summary>
    private const int MostThreads = 4;

    /// <summary>Searches each image. One that is damaged, or not of the usual size, gets a finding and is left out.</summary>
    public static Album Read(string name, ImageSet.Entry[] entries, CalibrationTarget target, List<Finding> findings)
    {
        var (width, height) = entries.Select(entry => ImageSize.Of(new ImageFile(entry.Path))).OfType<(int, int)>()
            .CountBy(size => size).OrderByDescending(size => size.Value).Select(size => size.Key).FirstOrDefault();
        var sightings = new Sighting?[entries.Length];
        string?[] faults = new string?[entries.Length];
        Parallel.For(0, entries.Length, new() { MaxDegreeOfParallelism = Math.Min(MostThreads, Environment.ProcessorCount) }, i =>
        {
            try
            {
                GrayImage image = Decode(entries[i].Path);
                sightings[i] = Math.Max(Math.Abs(image.Width - width), Math.Abs(image.Height - height)) <= SizeTolerance
                    ? TargetDetector.Detect(image, target)
                    : throw new InputException(entries[i].Path, null,
                        $"The image is {image.Width}x{image.Height}, but most are {width}x{height}.",
                        "Calibrate each size by itself.");
            }
            catch (InputException fault)
            {
                faults[i] = fault.Message;
            }
        });

        if (!faults.Contains(null))
        {
            throw new InputException(faults[0]!);
        }

        findings.AddRange(faults.OfType<string>().Select(fault => new Finding("image-skipped", Severity.Warning, fault)));
        return new(name, width, height, [.. entries.Zip(sightings).Where(pair => pair.Second is not null)
            .Select(pair => new Photograph(pair.First.Path, pair.First.Moment, pair.Second!))]);
    }

    public static GrayImage Decode(string path)
    {
        var file = new ImageFile(path);
        if (ImageSize.Of(file) is not var (width, height))
        {
            throw new InputException(path, null, "This is no PNG or JPEG image, or a damaged one.", "Copy it again, or remove it.");
        }

        return ImageDecoder.Decode(file, new CameraIntrinsics(LensModel.Pinhole, width, height, 1, 1, 0, 0));
    }
}
