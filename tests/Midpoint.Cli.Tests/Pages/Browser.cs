using PuppeteerSharp;

namespace Midpoint.Cli.Tests;

/// <summary>A fact that needs Chromium, and is reported as skipped without it.</summary>
internal sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() => Skip = Browser.Executable is null
        ? "Needs Chromium on PATH, or its path in MIDPOINT_CHROMIUM."
        : null;
}

/// <summary>One page in a real headless Chromium, with all that it fetched and all that went wrong.</summary>
internal sealed class Browser(IBrowser browser, IPage page) : IAsyncDisposable
{
    private const int PatienceMs = 180_000;

    public static string? Executable { get; } = Environment.GetEnvironmentVariable("MIDPOINT_CHROMIUM") ?? (
        from folder in (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        from name in (string[])["chromium", "chromium-browser", "google-chrome"]
        select Path.Combine(folder, name)).FirstOrDefault(File.Exists);

    public IPage Page => page;

    /// <summary>Script errors, and any dialog that a script opened.</summary>
    public List<string> Faults { get; } = [];

    public List<string> Requests { get; } = [];

    public static async Task<Browser> Launch()
    {
        IBrowser browser = await Puppeteer.LaunchAsync(new LaunchOptions
        {
            ExecutablePath = Executable,
            Timeout = PatienceMs,
            DefaultViewport = new() { Width = 1280, Height = 900 },
            Args =
            [
                "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync", .. Environment.IsPrivilegedProcess ? (string[])["--no-sandbox"] : [],
            ],
        });
        var opened = new Browser(browser, await browser.NewPageAsync());
        opened.Page.DefaultTimeout = opened.Page.DefaultNavigationTimeout = PatienceMs;
        opened.Page.PageError += (_, error) => opened.Faults.Add(error.Message);
        opened.Page.Request += (_, request) => opened.Requests.Add(request.Request.Url);
        opened.Page.Dialog += async (_, dialog) =>
        {
            opened.Faults.Add($"dialog: {dialog.Dialog.Message}");
            await dialog.Dialog.Dismiss();
        };
        return opened;
    }

    public Task<string> Text(string id) => page.EvaluateFunctionAsync<string>("id => document.getElementById(id).textContent", id);

    public Task<string[]> Texts(string selector) => page.EvaluateFunctionAsync<string[]>(
        "selector => [...document.querySelectorAll(selector)].map(found => found.textContent)", selector);

    /// <summary>How many pixels of a canvas have exactly this colour.</summary>
    public Task<int> Pixels(string id, uint rgb) => page.EvaluateFunctionAsync<int>(
        """
        (id, rgb) => {
          const canvas = document.getElementById(id);
          const bytes = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
          return bytes.filter((_, i) => i % 4 === 0 && ((bytes[i] << 16) | (bytes[i + 1] << 8) | bytes[i + 2]) === rgb).length;
        }
        """, id, rgb);

    public ValueTask DisposeAsync() => browser.DisposeAsync();
}
