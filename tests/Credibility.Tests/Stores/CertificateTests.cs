using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Credibility.IO.Storage;

namespace Credibility.Tests.Stores;

public sealed class CertificateTests
{
    [Fact]
    public async Task An_untrusted_certificate_is_named_and_not_tried_again()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using X509Certificate2 certificate = new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        int port = ((IPEndPoint)listener.LocalEndpoint).Port;
        Dictionary<string, string> variables = StoreServer.VariablesFor(StoreServer.S3, port);
        variables["AWS_ENDPOINT_URL"] = $"https://127.0.0.1:{port}";
        IObjectStore store = StoreAddress.Parse("s3://lake")!.Connect(
            variables.GetValueOrDefault, new Patience(3, TimeSpan.Zero, TimeSpan.FromSeconds(30)));

        using var stop = new CancellationTokenSource();
        Task<int> connections = Task.Run(() => Serve(listener, certificate, stop.Token));
        StoreException error = Assert.Throws<StoreException>(() => store.Stat("s3://lake/book.csv"));
        await stop.CancelAsync();

        Assert.Contains("is not trusted", error.Message, StringComparison.Ordinal);
        Assert.Contains("SSL_CERT_FILE", error.Message, StringComparison.Ordinal);

        // Within one attempt, the client for S3 connects a second time.
        Assert.InRange(await connections, 1, 2);
    }

    private static async Task<int> Serve(TcpListener listener, X509Certificate2 certificate, CancellationToken stop)
    {
        int connections = 0;
        while (!stop.IsCancellationRequested)
        {
            try
            {
                using TcpClient client = await listener.AcceptTcpClientAsync(stop);
                connections++;
                using var stream = new SslStream(client.GetStream());
                await stream.AuthenticateAsServerAsync(certificate);
            }
            catch (Exception error) when (error is AuthenticationException or IOException or OperationCanceledException)
            {
                // The client has hung up, or the test is over.
            }
        }

        return connections;
    }
}
