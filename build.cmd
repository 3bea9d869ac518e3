@echo off
rem Installs what the named targets need, then runs the graph. "build.cmd --help" lists the targets.
setlocal EnableDelayedExpansion
set DOTNET_CLI_TELEMETRY_OPTOUT=1
set DOTNET_NOLOGO=1
set "ROOT=%~dp0."
rem Installers change the PATH only for later terminals, and LLVM's does not change it at all.
set "PATH=%PATH%;%ProgramFiles%\dotnet;%ProgramFiles%\LLVM\bin;%ProgramFiles%\CMake\bin;%ProgramFiles%\nodejs"
set "PATH=%PATH%;%ProgramFiles%\Cppcheck;%LOCALAPPDATA%\Microsoft\WinGet\Links"

set MISSING=
dotnet --list-sdks 2>nul | findstr /b /l "10." >nul || set MISSING=Microsoft.DotNet.SDK.10
call :need clang LLVM.LLVM
call :need cmake Kitware.CMake
call :need ninja Ninja-build.Ninja
for %%A in (%*) do (
    if /i "%%~A"=="Test" call :need npm OpenJS.NodeJS.LTS
    if /i "%%~A"=="Lint" (
        call :need npm OpenJS.NodeJS.LTS
        call :need cppcheck Cppcheck.Cppcheck
        call :need shellcheck koalaman.shellcheck
    )
)
if not defined MISSING goto run

echo Kiln needs tools that are missing. These commands install them: 1>&2
for %%P in (%MISSING%) do echo   winget install --exact --id %%P 1>&2
where /q winget || exit /b 1
if not defined CI (
    choice /m "Run them now"
    if errorlevel 2 exit /b 1
)
for %%P in (%MISSING%) do (
    winget install --exact --id %%P --accept-source-agreements --accept-package-agreements || exit /b 1
)

:run
pushd "%ROOT%"
dotnet build build --verbosity quiet 1>&2 || exit /b 1
popd
dotnet "%ROOT%\artifacts\bin\Kiln.Build\debug\Kiln.Build.dll" %* --root "%ROOT%" --no-logo
exit /b %ERRORLEVEL%

:need
where /q %1 && exit /b 0
echo !MISSING! | findstr /l "%2" >nul || set "MISSING=!MISSING! %2"
exit /b 0
