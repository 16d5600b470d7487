# Dot-sourced in each file's BeforeAll.
$Root = Split-Path (Split-Path $PSScriptRoot)
$NilePath = Join-Path $Root 'examples/data/nile.csv'
$GdpPath = Join-Path $Root 'examples/data/us-gdp-growth.csv'
Import-Module (Join-Path $Root 'SmcPS.psd1')
