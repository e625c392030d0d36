using System.CommandLine;
using Midpoint.Calibration;
using Midpoint.Cli.Hosting;
using Midpoint.Sensors;

namespace Midpoint.Cli.Commands;

/// <summary><c>calibrate target</c> and <c>calibrate camera</c>.</summary>
internal static class CameraVerbs
{
    private static readonly Dictionary<string, LensModel> Models = new()
    {
        ["pinhole"] = LensModel.Pinhole,
        ["equidistant"] = LensModel.Equidistant,
        ["omni"] = LensModel.Unified,
    };

    public static Command Target(Terminal terminal)
    {
        Option<string> target = TargetOption();
        var output = new Option<string>("--out") { Description = "A .pdf or .svg file.", HelpName = "FILE", Required = true };
        var command = new Command("target", "Draws a target to print at its true size.") { target, output };
        command.SetAction(parsed =>
        {
            string file = parsed.GetRequiredValue(output);
            CalibrationTarget.Parse(parsed.GetRequiredValue(target)).Draw(file);
            terminal.Output.WriteLine($"Wrote {file}. Print it at 100 %, fix it to something flat, and measure a square.");
            return ExitCode.Done;
        });
        return command;
    }

    public static Command Camera(Terminal terminal)
    {
        var images = new Argument<string[]>("IMAGES")
        {
            Description = "PNG or JPEG files, folders of them, or videos. Two folders, or left and right in names, make a pair.",
            Arity = ArgumentArity.OneOrMore,
        };
        Option<string> target = TargetOption();
        var model = new Option<string>("--model") { Description = "The lens model. Without it, one is proposed." };
        model.AcceptOnlyFromAmong([.. Models.Keys]);
        var shape = new Option<string>("--shape") { Description = "The target's shape. Without it, the views decide." };
        shape.AcceptOnlyFromAmong("flat", "bent");
        var output = new Option<string>("--out") { Description = "The folder for the results.", HelpName = "DIR", Required = true };
        var command = new Command("camera", "Calibrates a camera or a stereo pair from photographs of a target.")
        {
            images, target, model, shape, output,
        };
        command.SetAction(parsed =>
        {
            var result = TargetCalibration.Of(
                parsed.GetRequiredValue(images),
                CalibrationTarget.Parse(parsed.GetRequiredValue(target)),
                new TargetCalibrationOptions
                {
                    Model = parsed.GetValue(model) is { } name ? Models[name] : null,
                    IsBent = parsed.GetValue(shape) is { } stated ? stated == "bent" : null,
                });
            FindingText.Write(terminal.Error, result.Findings);
            terminal.Output.Write(result.Text);
            string folder = parsed.GetRequiredValue(output);
            IReadOnlyList<string> files = result.Write(folder);
            terminal.Output.WriteLine($"Wrote {string.Join(", ", files)} to {folder}");
            return ExitCode.Done;
        });
        return command;
    }

    private static Option<string> TargetOption() => new("--target")
    {
        Description = "chessboard:9x6[:25mm] (inner corners, a square's side) or aprilgrid:6x6:88mm:0.3 (tags, side, gap).",
        HelpName = "SPEC",
        Required = true,
    };
}
