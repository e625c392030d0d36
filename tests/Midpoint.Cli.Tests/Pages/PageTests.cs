using System.Net;
using System.Text.Json;
using Midpoint.Estimation;
using Midpoint.Fusion;
using Midpoint.Fusion.Output;
using Midpoint.Fusion.Pages;
using Midpoint.Fusion.Statistics;
using Midpoint.Geometry;
using Midpoint.Optimization;
using Midpoint.Recordings.Evaluation;
using Midpoint.Sensors;
using Midpoint.Simulation;

namespace Midpoint.Cli.Tests;

public sealed class PageTests : IDisposable
{
    private const string Hostile = "<script>alert(1)</script>";
    private const uint PathColour = 0x1769d1, TrackColour = 0x2bff88;

    private static readonly Rig ImuAlone = new Simulator(new() { Camera = null }).Rig;

    private readonly ScratchFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [BrowserFact]
    public async Task The_viewer_follows_a_run_and_the_report_shows_it_afterwards_with_the_name_as_text()
    {
        var flight = new Simulator(new() { Duration = 6, Camera = Runs.SmallCamera });
        TimedPose[] truth = [.. flight.Truth().Select(state => new TimedPose(state.TimeNs, state.WorldFromBody))];
        File.WriteAllLines(_scratch["truth.tum"], truth.Select(pose => TrajectoryFile.Line(pose.TimeNs, pose.Pose)));
        await using Browser browser = await Browser.Launch();
        using var run = new FusionRun(flight.Rig, new() { Name = Hostile, OutputFolder = _scratch["out"], ViewPort = 0 });

        // The run waits for the page at each stage, however slow the browser is.
        string address = run.ViewAddress!;
        await browser.Page.GoToAsync(address);
        foreach (Measurement measurement in flight.Measurements())
        {
            run.Add(measurement);
        }

        await browser.Page.WaitForFunctionAsync("() => byId('health').textContent == 'tracking'");
        run.Finish(_scratch["truth.tum"]);
        await browser.Page.WaitForFunctionAsync("() => ['finished', 'disconnected'].includes(byId('health').textContent)");
        Assert.Equal("finished", await browser.Text("health"));
        await AssertShowsTheRun(browser);
        Assert.Contains("Time for a frame", await browser.Text("plots"));
        Assert.All(browser.Requests, url => Assert.StartsWith(address, url));

        browser.Requests.Clear();
        await browser.Page.GoToAsync(new Uri(_scratch["out/report.html"]).AbsoluteUri);
        await AssertShowsTheRun(browser);
        Assert.Single(browser.Requests);
        int before = await browser.Pixels("scene", PathColour);
        await browser.Page.ClickAsync("#above");
        Assert.NotEqual(before, await browser.Pixels("scene", PathColour));
    }

    [Fact]
    public void The_command_names_the_viewers_address_and_reports_timings()
    {
        string recording = Runs.Record(_scratch["flight"], new() { Duration = 3 });
        var (code, _, error) = CommandLine.Run("run", recording, "--out", _scratch["out"], "--view");

        Assert.True(code == 0, error);
        Assert.StartsWith("Watch at http://127.0.0.1:", error);
        Assert.Contains("Time for a frame", File.ReadAllText(_scratch["out/report.html"]));
    }

    [BrowserFact]
    public async Task Guidance_findings_and_calibration_show_as_text_before_there_is_a_pose()
    {
        var findings = new RunFindings(_ => { });
        findings.Add(new("bad-value", Severity.Warning, $"<!-- {Hostile} <img src=x onerror=alert(2)>"));
        var view = new RunView("waiting", ImuAlone, findings) { Guidance = Hostile };
        view.Learnt = [new(Hostile, "time_offset", "s", 0, 0.0123, 0.0004, true), new("cam0", Hostile, "", 1, 1, 0.5, false)];
        using var server = new ViewServer(0);
        server.Serve(view);
        using (FileStream report = File.Create(_scratch["report.html"]))
        {
            view.WriteReport(report);
        }

        await using Browser browser = await Browser.Launch();
        foreach (string address in (string[])[server.Address, new Uri(_scratch["report.html"]).AbsoluteUri])
        {
            await browser.Page.GoToAsync(address);
            await browser.Page.WaitForSelectorAsync("#findings li");
            Assert.Equal(Hostile, await browser.Text("guidance"));
            Assert.EndsWith(findings.ToArray()[0].Message, await browser.Text("findings"));
            Assert.Equal([$"{Hostile}: clock", "cam0: other figures"], await browser.Texts("#calibration caption"));
            Assert.Equal(["time_offset (ms)", "0.00", "12.30", "0.40"], await browser.Texts("#calibration .differs td"));
            Assert.Equal([Hostile, "1.00", "1.00", "0.50"], await browser.Texts("#calibration .unrevealed td"));
            Assert.StartsWith("The motion did not reveal", Assert.Single(await browser.Texts("#calibration .advice")));
            Assert.Empty(browser.Faults);
        }
    }

    [Fact]
    public async Task The_viewer_answers_only_reads_from_its_own_page()
    {
        using var server = new ViewServer(0);
        server.Serve(new RunView("secret", ImuAlone, new(_ => { })));
        using var client = new HttpClient(new HttpClientHandler { UseProxy = false });

        async Task<bool> IsServed(HttpMethod method, string path, string? header = null, string? value = null)
        {
            using var request = new HttpRequestMessage(method, server.Address + path);
            request.Headers.ConnectionClose = true;
            if (header is not null)
            {
                request.Headers.Add(header, value);
            }

            using HttpResponseMessage response = await client.SendAsync(request);
            return response.StatusCode == HttpStatusCode.OK || (await response.Content.ReadAsStringAsync()).Contains("secret");
        }

        Assert.True(await IsServed(HttpMethod.Get, "present.json"));
        Assert.False(await IsServed(HttpMethod.Get, "present.json", "Origin", "http://other.example"));
        Assert.False(await IsServed(HttpMethod.Get, "present.json", "Host", $"other.example:{new Uri(server.Address).Port}"));
        Assert.False(await IsServed(HttpMethod.Get, "present.json", "Sec-Fetch-Site", "cross-site"));
        Assert.False(await IsServed(HttpMethod.Post, "present.json"));
        Assert.False(await IsServed(HttpMethod.Get, "summary.json"));
        Assert.Throws<InputException>(() => new ViewServer(new Uri(server.Address).Port));
    }

    [Fact]
    public void An_hour_makes_a_report_of_under_two_megabytes_that_keeps_its_peaks()
    {
        var view = new RunView("hour", ImuAlone, new(_ => { }));
        Action<long, double, double> trace = view.History.AddTrace("Peaks", ["value"]);
        var solve = new SolverSummary();
        for (int i = 0; i < 3600 * 20; i++)
        {
            var position = new Vector3D(100 * Math.Sin(i * 1e-3), i * 0.01, 1.234);
            long timeNs = i * 50_000_000L;
            view.History.Add(new Estimate(
                timeNs, new(Rotation.Identity, position), position, new(position, position), default, Health.Tracking), solve);
            view.History.Add(
                new KeyframeView(timeNs, timeNs, Pose.Identity, Pose.Identity, new[] { new LandmarkView(i, 0, 0, position) }));
            trace(timeNs, i == 33_333 ? 98765 : 1, double.NaN);
        }

        using var report = new MemoryStream();
        view.WriteReport(report);

        Assert.InRange(report.Length, 200_000, 2_000_000);
        Assert.True(report.ToArray().AsSpan().IndexOf(",98765,"u8) > 0);

        // The path reaches to within 2 s of the end: y grows by 0.2 m a second.
        JsonElement path = JsonElement.Parse(JsonWriting.Object(view.WriteHistory).Span).GetProperty("scene").GetProperty("path");
        Assert.InRange(path[path.GetArrayLength() - 2].GetDouble(), 3598 * 0.2, 3600 * 0.2);
    }

    private static async Task AssertShowsTheRun(Browser browser)
    {
        Assert.Empty(browser.Faults);
        Assert.EndsWith(Hostile, await browser.Text("name"));
        Assert.True(await browser.Pixels("scene", PathColour) > 50);
        Assert.True(await browser.Pixels("picture", TrackColour) > 20);
        Assert.Contains("Error against truth", await browser.Text("plots"));
        Assert.Contains("Gyroscope bias", await browser.Text("plots"));
        Assert.Contains("time_offset (ms)", await browser.Text("calibration"));
        Assert.Contains("Damping", await browser.Text("solve-plots"));
    }
}
