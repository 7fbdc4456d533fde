using System.Diagnostics.CodeAnalysis;
using System.Net.Sockets;
using System.Security.Authentication;

namespace Credibility.IO.Storage;

/// <summary>How long a store is borne with.</summary>
/// <param name="Attempts">Of one request.</param>
/// <param name="FirstPause">It doubles after each failure.</param>
/// <param name="Silence">After so long without a byte, an attempt has failed.</param>
internal sealed record Patience(int Attempts, TimeSpan FirstPause, TimeSpan Silence)
{
    public static Patience Default { get; } = new(8, TimeSpan.FromMilliseconds(200), TimeSpan.FromSeconds(30));
}

/// <summary>Requests to a bucket, with the same time-outs, retries and errors for every cloud.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A bucket stays mounted until the process ends.")]
internal sealed class StoreRequests(Func<IBucket> connect, Patience patience)
{
    public const int Connections = 32;

    // An upload shows no progress, so it gets as long as it would take on a poor line.
    private const double SlowBytesPerSecond = 256 * 1024;

    private readonly Lazy<IBucket> _bucket = new(connect);
    private readonly SemaphoreSlim _connections = new(Connections);

    private IBucket Bucket
    {
        get
        {
            try
            {
                return _bucket.Value;
            }
            catch (Exception error) when (error is not (StoreException or OutOfMemoryException))
            {
                throw new StoreException(
                    StoreFault.Unusable,
                    $"The store's settings are incomplete or malformed ({error.GetType().Name}). Check AWS_REGION and the AWS "
                    + "keys for S3, or AZURE_STORAGE_CONNECTION_STRING and the other AZURE_STORAGE variables for Azure.");
            }
        }
    }

    public Task<ListingPage> List(string path, string prefix, bool deep, string? token) =>
        Retried(path, limit => Bucket.List(prefix, deep, token, limit.Token), StoreSession.Current.Stop);

    /// <summary>Null if there is no such object.</summary>
    public async Task<StoredObject?> Head(string path, string key)
    {
        try
        {
            return await Retried(path, limit => Bucket.Head(key, limit.Token), StoreSession.Current.Stop).ConfigureAwait(false);
        }
        catch (StoreException error) when (error.Fault == StoreFault.NoObject)
        {
            return null;
        }
    }

    /// <summary>Fills the bytes. After a broken connection, only the rest is asked for.</summary>
    public async Task Get(string path, StoredObject stored, long start, Memory<byte> bytes, CancellationToken stop)
    {
        int done = 0;
        try
        {
            await Retried(path, Attempt, stop).ConfigureAwait(false);
        }
        catch (StoreException error) when (error.Fault == StoreFault.NoObject)
        {
            throw Changed(path);
        }

        async Task<bool> Attempt(CancellationTokenSource limit)
        {
            var rest = new ByteRange(start + done, bytes.Length - done);
            RangeReply reply = await Bucket.Get(stored, rest, limit.Token).ConfigureAwait(false);
            using Stream body = reply.Body;
            if (reply.ETag.Trim('"') != stored.ETag.Trim('"'))
            {
                throw Changed(path);
            }

            if (reply.Bytes != rest.Bytes)
            {
                throw new StoreException(
                    StoreFault.Unusable, $"The store sent another range of {path} than was asked for. {Bucket.EndpointCure}");
            }

            while (done < bytes.Length)
            {
                limit.CancelAfter(patience.Silence);
                int read = await body.ReadAsync(bytes[done..], limit.Token).ConfigureAwait(false);
                done += read > 0 ? read : throw new EndOfStreamException();
            }

            return true;
        }
    }

    /// <summary>False if the object had to be absent, and was not.</summary>
    public Task<bool> Put(string path, string key, string localFile, bool onlyIfAbsent)
    {
        long bytes = new FileInfo(localFile).Length;
        string? claim = onlyIfAbsent ? $"{Guid.NewGuid():N}" : null;
        return Retried(path, Attempt, StoreSession.Current.Stop);

        async Task<bool> Attempt(CancellationTokenSource limit)
        {
            limit.CancelAfter(patience.Silence + TimeSpan.FromSeconds(bytes / SlowBytesPerSecond));
            using FileStream content = File.OpenRead(localFile);
            try
            {
                await Bucket.Put(key, content, claim, limit.Token).ConfigureAwait(false);
                return true;
            }
            catch (Exception error)
                when (onlyIfAbsent && Bucket.AnswerIn(error) is { Status: 412 } or { Code: "BlobAlreadyExists" })
            {
                // An earlier attempt may have made the object, and lost only its answer.
                return await ClaimOf(key, limit.Token).ConfigureAwait(false) == claim;
            }
        }
    }

    /// <summary>It goes on after an interruption, since that is when a run clears up.</summary>
    public async Task Delete(string path, string key)
    {
        try
        {
            await Retried(path, Attempt, CancellationToken.None).ConfigureAwait(false);
        }
        catch (StoreException error) when (error.Fault == StoreFault.NoObject)
        {
            // It is gone, as was wanted.
        }

        async Task<bool> Attempt(CancellationTokenSource limit)
        {
            await Bucket.Delete(key, limit.Token).ConfigureAwait(false);
            return true;
        }
    }

    private static StoreException Changed(string path) => new(
        StoreFault.Changed,
        $"{path} changed during the run, so its rows cannot be trusted. Run again when nothing is writing to it.");

    private static bool MayPass(StoreAnswer answer) => answer is { Status: 408 or 429 or (>= 500 and not 501) or < 300 }
        or { Code: "RequestTimeout" or "IncompleteBody" or "ConditionalRequestConflict" };

    // A handshake that only broke off may pass. .NET tells the two apart by nothing but the message.
    private static string? CertificateFault(Exception error) => error switch
    {
        AuthenticationException { InnerException: null } when error.Message.Contains("cert", StringComparison.Ordinal) =>
            error.Message.TrimEnd('.'),
        { InnerException: { } cause } => CertificateFault(cause),
        _ => null,
    };

    private static string Describe(Exception error) => error switch
    {
        OperationCanceledException => "no answer in time",
        SocketException socket => $"{socket.SocketErrorCode}",
        HttpRequestException { HttpRequestError: HttpRequestError.SecureConnectionError } => "no secure connection",
        { InnerException: { } cause } => Describe(cause),
        IOException => "a broken connection",
        _ => error.GetType().Name,
    };

    private async Task<string?> ClaimOf(string key, CancellationToken stop)
    {
        try
        {
            return await Bucket.ClaimOf(key, stop).ConfigureAwait(false);
        }
        catch (Exception error) when (Bucket.AnswerIn(error) is { Status: 404 })
        {
            return null;
        }
    }

    private async Task<T> Retried<T>(string path, Func<CancellationTokenSource, Task<T>> request, CancellationToken stop)
    {
        IBucket bucket = Bucket;
        for (int attempt = 1; ; attempt++)
        {
            await _connections.WaitAsync(stop).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            try
            {
                using var limit = CancellationTokenSource.CreateLinkedTokenSource(stop);
                limit.CancelAfter(patience.Silence);
                return await request(limit).ConfigureAwait(false);
            }
            catch (Exception error) when (error is not (StoreException or OutOfMemoryException))
            {
                stop.ThrowIfCancellationRequested();
                if (CertificateFault(error) is { } fault)
                {
                    throw new StoreException(
                        StoreFault.Unusable,
                        $"The HTTPS certificate of the store of {path} is not trusted ({fault}). If a private authority "
                        + "signed it, name that authority's PEM file in SSL_CERT_FILE, or on Windows install it. "
                        + bucket.EndpointCure);
                }

                StoreAnswer? answer = bucket.AnswerIn(error);
                if (answer is not null && !MayPass(answer))
                {
                    throw Refusal(path, answer);
                }

                if (attempt == patience.Attempts)
                {
                    throw new StoreException(
                        StoreFault.Unusable,
                        $"The store of {path} failed {attempt} times in a row ({answer?.ToString() ?? Describe(error)}). "
                        + $"{bucket.EndpointCure} If they are right, run again later.");
                }
            }
            finally
            {
                _connections.Release();
            }

            // At random, so that requests which were throttled together do not come back together.
            double pauses = (1 << (attempt - 1)) * (0.5 + (Random.Shared.NextDouble() / 2));
            await Task.Delay(patience.FirstPause * pauses, stop).ConfigureAwait(false);
        }
    }

    private Exception Refusal(string path, StoreAnswer answer) => answer switch
    {
        { Code: "NoSuchBucket" or "ContainerNotFound" } => new StoreException(
            StoreFault.NoBucket, $"The bucket or container of {path} does not exist. Check its name. {Bucket.EndpointCure}"),
        { Status: 404 } => new StoreException(StoreFault.NoObject, $"There is no {path}. Check the path. {Bucket.EndpointCure}"),
        { Status: 412 or 416 } => Changed(path),
        { Status: 401 } or { Code: "InvalidAccessKeyId" or "SignatureDoesNotMatch" or "ExpiredToken" or "InvalidToken" }
            or { Code: "AuthenticationFailed" } => new StoreException(
                StoreFault.Unusable, $"The store of {path} does not accept the keys ({answer}). {Bucket.KeyCure}"),
        { Status: 403 } => new UnauthorizedAccessException($"Access to {path} is denied ({answer}). {Bucket.KeyCure}"),
        _ => new StoreException(StoreFault.Unusable, $"The store refused a request for {path} ({answer}). {Bucket.EndpointCure}"),
    };
}
