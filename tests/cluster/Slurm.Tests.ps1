BeforeAll {
    . "$PSScriptRoot/../pester/Setup.ps1"
    . "$PSScriptRoot/Cluster.ps1"
    $nile = @{ Model = 'local-level'; Data = $NilePath; Seed = 1; Particles = 5000 }
    $cluster = @{}
    Start-Cluster $cluster
}

AfterAll { Stop-Cluster $cluster }

Describe 'A job on a real Slurm' {
    BeforeEach { $folder = Join-Path $TestDrive (New-Guid) }

    It 'merges to the bits of the local run, across arrays and from an awkward folder' {
        $name = "it's `"50%A`" `$HOME ``id`` [a]; & é"
        $job = Submit-SmcJob -Path (Join-Path $folder $name) @nile -Replicate 0..4 -Name $name -Partition other -Time 0:05:00 -Memory 700M -CpusPerTask 2
        $job.SlurmJobId.Count | Should -Be 2
        squeue --noheader --states=all "--jobs=$($job.SlurmJobId[1])" '--format=%P|%l|%m|%j' | Should -Be "other|5:00|700M|$name"

        $results = $job | Receive-SmcJob -Timeout 120 -ErrorAction Stop
        $results.Options.ThreadCount | Should -Be 2, 2, 2, 2, 2
        (Get-ChildItem -LiteralPath (Join-Path $job.Path 'logs')).Count | Should -Be 5
        $local = Submit-SmcJob -Path (Join-Path $folder 'local') @nile -Replicate 0..4 -Local | Receive-SmcJob | Merge-SmcResult
        ($results | Merge-SmcResult).Fingerprint | Should -Be $local.Fingerprint
        (Invoke-ParticleFilter @nile -Replicate 0..4 | Merge-SmcResult).Fingerprint | Should -Be $local.Fingerprint
    }

    It 'resubmits only a cancelled task, and still merges to the same bits' {
        $job = Submit-SmcJob -Path $folder @nile -Replicate 0..2 -SbatchArgument '--hold'
        $tasks = $job | Receive-SmcJob -Status
        $tasks.State | Should -Be 'Queued', 'Queued', 'Queued'
        (Submit-SmcJob -Path $folder -Resubmit).Submitted | Should -BeNullOrEmpty

        scancel $tasks[1].SlurmId
        scontrol release "$($tasks[0].SlurmId),$($tasks[2].SlurmId)"
        ($job | Receive-SmcJob -Timeout 120 -ErrorVariable lost -ErrorAction SilentlyContinue).Replicate | Should -Be 0, 2
        "$lost" | Should -BeLike '1 of 3 tasks (1) failed or are missing*'

        $written = (Get-Item $tasks[0, 2].Path).LastWriteTimeUtc
        (Submit-SmcJob -Path $folder -Resubmit).Submitted | Should -Be 1
        $merged = $job | Receive-SmcJob -Timeout 120 -ErrorAction Stop | Merge-SmcResult
        $merged.Fingerprint | Should -Be (Invoke-ParticleFilter @nile -Replicate 0..2 | Merge-SmcResult).Fingerprint
        (Get-Item $tasks[0, 2].Path).LastWriteTimeUtc | Should -Be $written
    }

    It 'names a task that could not start, with the end of its log' {
        $task = Submit-SmcJob -Path $folder @nile -PowerShellPath (Join-Path $folder 'no-pwsh') | Receive-SmcJob -Timeout 120 -Status
        $task.State | Should -Be 'Failed'
        $task.Reason | Should -BeLike 'Slurm reports FAILED*no-pwsh*'
    }

    It "gives sbatch's refusal in its own words" {
        { Submit-SmcJob -Path $folder @nile -Partition nowhere } | Should -Throw '*sbatch refused*nvalid partition*No task was submitted*'
    }
}
