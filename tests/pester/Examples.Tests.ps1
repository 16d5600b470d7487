# Runs every example in the help, the manual and examples/, each in a new session and in a copy of the module.
BeforeDiscovery {
    . "$PSScriptRoot/Setup.ps1"

    $helpExamples = foreach ($command in (Get-Command -Module SmcPS).Name) {
        $number = 0
        foreach ($example in (Get-Help $command).examples.example) { @{ Command = $command; Number = ++$number; Code = $example.code } }
    }
    $pages = foreach ($file in Get-ChildItem -LiteralPath $Root, "$Root/docs", "$Root/build/help" -Filter '*.md') {
        $blocks = [regex]::Matches([IO.File]::ReadAllText($file), '(?ms)^ *```powershell\s*$(.*?)^ *```').ForEach{ $_.Groups[1].Value }
        if ($blocks) { @{ Page = $file.Name; Blocks = $blocks } }
    }
    $scripts = (Get-ChildItem -LiteralPath "$Root/examples" -Filter '*.ps1').Name
}

BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$Root/build/Tools.ps1"

    $copy = (New-Item -ItemType Directory "$TestDrive/modules/SmcPS").FullName
    'SmcPS.psd1', 'bin', 'en-US', 'docs', 'examples' | ForEach-Object { Copy-Item -LiteralPath "$Root/$_" -Destination $copy -Recurse }
    $saved = @{ TMPDIR = $env:TMPDIR; TMP = $env:TMP; PSModulePath = $env:PSModulePath }
    $directory = [Environment]::CurrentDirectory
    $env:TMPDIR = $env:TMP = (New-Item -ItemType Directory "$TestDrive/temp").FullName
    $env:PSModulePath = (Split-Path $copy), $env:PSModulePath -join [IO.Path]::PathSeparator
    [Environment]::CurrentDirectory = $copy

    # Output is formatted, so that a broken view fails too.
    function Invoke-Example([string[]] $Blocks) {
        $shell = [powershell]::Create()
        try {
            $null = $shell.AddScript({
                    param($Folder)
                    Set-Location -LiteralPath $Folder
                    Import-Module ./SmcPS.psd1
                    $ErrorActionPreference = 'Stop'
                    Set-Alias Out-Host Out-Null
                }).AddArgument($copy).Invoke()
            foreach ($block in $Blocks) {
                $shell.Commands.Clear()
                try { $null = $shell.AddScript($block).AddCommand('Out-String').Invoke() }
                catch { throw "$($_.Exception.InnerException.Message)`nin:`n$block" }
                $shell.Streams.Error | Should -BeNullOrEmpty -Because $block
            }
        }
        finally {
            $shell.Dispose()
        }
    }
}

AfterAll {
    [Environment]::CurrentDirectory = $directory
    foreach ($name in $saved.Keys) { Set-Item "env:$name" $saved[$name] }
}

Describe 'Examples' {
    It 'runs example <Number> of <Command>' -ForEach $helpExamples { Invoke-Example $Code }

    It 'runs the blocks of <Page> in order' -ForEach $pages { Invoke-Example $Blocks }

    It 'runs examples/<_>' -ForEach $scripts.Where{ $_ -notlike '*.Tests.ps1' } { Invoke-Example "./examples/$_" }

    # Pester cannot run inside Pester.
    It 'passes examples/<_>' -ForEach $scripts.Where{ $_ -like '*.Tests.ps1' } {
        $run = { param($Pester, $Path) Import-Module $Pester; (Invoke-Pester $Path -PassThru -Output None).Result }
        Set-Content -LiteralPath "$TestDrive/run.ps1" $run
        Invoke-Shell '-File', "$TestDrive/run.ps1", (Get-Module Pester).Path, "$copy/examples/$_" | Should -Be 'Passed'
    }

    It 'fails on <_>' -ForEach 'Write-Error no', 'Get-Nothing', 'New-SmcModel -Name nothing', '1 +' {
        { Invoke-Example '1', $_ } | Should -Throw
    }
}
