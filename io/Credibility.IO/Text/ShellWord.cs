namespace Credibility.IO.Text;

/// <summary>Words of a command that is printed for the user to paste.</summary>
internal static class ShellWord
{
    /// <summary>In single quotes, or on Windows in the double ones that both cmd and PowerShell know.</summary>
    public static string Quote(string word) => OperatingSystem.IsWindows()
        ? $"\"{word.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
        : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
