@echo off
rem Builds the tool when a source has changed, and runs it. See docs\guides\windows.md.
rem   run              rate a bundled sample
rem   run build        build only
rem   run test ...     the tests; further arguments go to dotnet test
rem   run ARGS...      credibility ARGS, from the caller's folder
rem The arguments never pass through CALL or a block in brackets, which would read them a second time.
setlocal DisableDelayedExpansion
set "root=%~dp0"
set "tool=%root%artifacts\run\bin\Credibility.Cli\release\credibility.dll"
set DOTNET_NOLOGO=1
set DOTNET_CLI_TELEMETRY_OPTOUT=1

rem In the repository's root, so that global.json chooses the SDK.
pushd "%root%"
call dotnet --version >nul 2>nul
set status=%errorlevel%
popd
if not %status%==0 goto no_sdk
if "%~1"=="test" goto test
if "%~1"=="package" goto needs_bash
if "%~1"=="bench" goto needs_bash
if "%~1"=="fuzz" goto needs_bash

rem MSBuild compiles only what has changed.
pushd "%root%"
call dotnet build engine\Credibility.Cli -c Release -v quiet -p:RunAnalyzers=false --artifacts-path artifacts\run 1>&2
set status=%errorlevel%
popd
if not %status%==0 exit /b %status%
if "%~1"=="build" exit /b 0
if "%~1"=="" goto sample
dotnet "%tool%" %*
exit /b %errorlevel%

:sample
dotnet "%tool%" rate --job "%root%data-samples\hachemeister.toml"
exit /b %errorlevel%

:test
rem MSBuild takes properties from the environment, so the arguments can go on as they came. The first is "test".
set Configuration=Release
set Assertions=true
set RunAnalyzers=false
set "ArtifactsPath=%root%artifacts\tests"
cd /d "%root%tests\Credibility.Tests"
dotnet %*
exit /b %errorlevel%

:no_sdk
echo error: the .NET 10 SDK was not found. Install it and put dotnet on the PATH. 1>&2
exit /b 1

:needs_bash
echo error: %~1 is for Linux. Run it there with ./run.sh %~1 1>&2
exit /b 2
