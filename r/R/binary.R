# tools/configure.R uses these too, before the package is installed.

binary_name <- function() {
  if (.Platform$OS.type == "windows") "ceteris.exe" else "ceteris"
}

binary_advice <- function() {
  paste(
    "The ceteris program, which does the work, was not found. Do one of these:",
    "- Unpack the archive for your system from a release, and set CETERIS_BINARY to the program's path in ~/.Renviron.",
    "- Install the Python wheel, which puts ceteris on the path.",
    "- Install the .NET 10 SDK and a C toolchain (on Linux, clang and zlib), then install this package again to build it.",
    sep = "\n"
  )
}

# The program is the one that CETERIS_BINARY names, or that was built or found at installation, or that is on the path.
find_binary <- function() {
  named <- path.expand(Sys.getenv("CETERIS_BINARY"))
  if (nzchar(named)) {
    if (!file.exists(named) || dir.exists(named)) {
      fail("worker", sprintf("CETERIS_BINARY is '%s', which is not a file. Set it to the program's path.", named))
    }
    return(named)
  }
  record <- system.file("bin", "location", package = "ceteris")
  places <- c(
    system.file("bin", binary_name(), package = "ceteris"),
    if (nzchar(record)) readLines(record),
    Sys.which("ceteris")
  )
  found <- places[file.exists(places)]
  if (length(found) == 0) fail("worker", binary_advice())
  found[[1]]
}
