using PuppeteerSharp;

namespace KaldiKlTree.Cli.Tests.Report;

/// <summary>A fixture that opens pages in headless Chromium, and fails a test whose page logs an error.</summary>
public abstract class BrowserFixture
{
    /// <summary>Only a hang takes this many milliseconds.</summary>
    private const int Patience = 90_000;

    private readonly List<string> _faults = [];
    private IBrowser? _browser;

    [OneTimeSetUp]
    public async Task StartBrowser()
    {
        string? program = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .SelectMany(_ => (string[])["chromium", "chromium-browser", "google-chrome"], Path.Combine)
            .FirstOrDefault(File.Exists);
        if (program is null)
            Assert.Ignore("Put chromium on PATH to run this test.");

        string[] offline = ["--disable-gpu", "--disable-quic", "--disable-component-update", "--no-proxy-server"];
        _browser = await Puppeteer.LaunchAsync(new LaunchOptions
        {
            ExecutablePath = program,
            // Chromium's sandbox does not start under root.
            Args = Environment.IsPrivilegedProcess ? [.. offline, "--no-sandbox"] : offline,
            Timeout = Patience,
            ProtocolTimeout = Patience,
        });
    }

    [OneTimeTearDown]
    public void StopBrowser() => _browser?.Dispose();

    [TearDown]
    public void CheckForFaults()
    {
        string[] faults = [.. _faults];
        _faults.Clear();
        Assert.That(faults, Is.Empty);
    }

    protected static Task<string[]> Texts(IPage page, string selector) => page.EvaluateFunctionAsync<string[]>(
        "selector => [...document.querySelectorAll(selector)].map(element => element.textContent)", selector);

    /// <summary>Replaces the text of a box, key by key.</summary>
    protected static async Task Type(IPage page, string selector, string text)
    {
        await page.EvaluateFunctionAsync("selector => document.querySelector(selector).select()", selector);
        await page.TypeAsync(selector, text);
    }

    protected async Task<IPage> Open(string path)
    {
        IPage page = await _browser!.NewPageAsync();
        string address = new Uri(path).AbsoluteUri;
        page.PageError += (_, error) => _faults.Add(error.Message);
        page.Console += (_, entry) => _faults.Add(entry.Message.Text);
        page.Request += (_, sent) => _faults.AddRange(sent.Request.Url == address ? [] : [sent.Request.Url]);
        await page.GoToAsync(address, Patience);
        return page;
    }
}
