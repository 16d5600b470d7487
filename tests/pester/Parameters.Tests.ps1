BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    . "$Root/build/Tools.ps1"
    . "$Root/build/Contract.ps1"
}

Describe "The cmdlets' parameters" {
    It 'are those that scripts rely on' {
        $changes = Compare-Object (Get-Content -LiteralPath $script:ParameterFile) (Get-ParameterSnapshot) -CaseSensitive |
            ForEach-Object { "`n$($_.SideIndicator -eq '<=' ? 'was' : 'now'): $($_.InputObject)" }
        -join $changes | Should -BeNullOrEmpty -Because 'a change that is meant is recorded with ./build.ps1 Contract'
    }
}
