using Microsoft.Playwright;

namespace Ceteris.BrowserTests;

/// <summary>The system's Chromium, started once and kept off the network.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private static readonly string[] Names = ["chromium", "chromium-browser"];

    private IPlaywright _driver;
    private IBrowser _browser;

    /// <summary>A new page of this width. Without Chromium the test is skipped, except in CI, where it fails.</summary>
    public async Task<IPage> NewPage(int width)
    {
        string path = Environment.GetEnvironmentVariable("CETERIS_CHROMIUM") ?? (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator).SelectMany(folder => Names.Select(name => Path.Combine(folder, name))).FirstOrDefault(File.Exists);
        const string Reason = "There is no chromium on the PATH. Install it, or name a browser in CETERIS_CHROMIUM, to run this test.";
        Assert.True(File.Exists(path) || Environment.GetEnvironmentVariable("CI") != "true", Reason);
        Assert.SkipUnless(File.Exists(path), Reason);

        _driver ??= await Playwright.CreateAsync();
        _browser ??= await _driver.Chromium.LaunchAsync(new BrowserTypeLaunchOptions
        {
            ExecutablePath = path,

            // Chromium refuses to start its sandbox as root.
            ChromiumSandbox = !Environment.IsPrivilegedProcess,
            Args = ["--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"],
        });
        return await _browser.NewPageAsync(new BrowserNewPageOptions { ViewportSize = new ViewportSize { Width = width, Height = 800 } });
    }

    public async ValueTask DisposeAsync()
    {
        if (_browser is not null)
        {
            await _browser.DisposeAsync();
        }

        _driver?.Dispose();
    }
}
