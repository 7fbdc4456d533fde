using Credibility.Core;
using Credibility.IO;

namespace Credibility.Batch;

/// <summary>Turns the failures of files into those that a user is told of, with their exit codes.</summary>
internal static class Failures
{
    public static T Explained<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException exception)
        {
            throw new CredibilityException(Failure.Input, exception.Message, exception);
        }
        catch (DestinationException exception)
        {
            throw new CredibilityException(Failure.Usage, exception.Message, exception);
        }
    }
}
