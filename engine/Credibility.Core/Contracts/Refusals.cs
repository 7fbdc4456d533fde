namespace Credibility.Core.Contracts;

/// <summary>For checks of a job's options, of which there are often many in a row.</summary>
internal static class Refusals
{
    public static void Refuse(bool wrong, string message)
    {
        if (wrong)
        {
            throw CredibilityException.Usage(message);
        }
    }
}
