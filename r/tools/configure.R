# Runs at installation. It builds the ceteris program into the package, or else records where one is.
# Without either the package still installs, and says what to do.
source("R/binary.R")

# The engine's sources: packed into a release's source package, around this folder in a clone, or at the git URL that
# remotes installs from.
engine_sources <- function() {
  folder <- tempfile("ceteris-")
  if (file.exists("tools/engine.tar.gz")) {
    utils::untar("tools/engine.tar.gz", exdir = folder)
    return(folder)
  }
  remote <- as.list(read.dcf("DESCRIPTION")[1, ])
  for (clone in c("..", if (identical(remote$RemoteType, "local")) dirname(remote$RemoteUrl))) {
    if (dir.exists(file.path(clone, "src", "Ceteris.Cli"))) {
      return(normalizePath(clone))
    }
  }
  url <- if (identical(remote$RemoteHost, "api.github.com")) {
    sprintf("https://github.com/%s/%s", remote$RemoteUsername, remote$RemoteRepo)
  } else {
    remote$RemoteUrl
  }
  git <- function(...) system2("git", shQuote(c(...))) == 0
  cloned <- !is.null(url) && git("clone", "--quiet", "--", url, folder) &&
    (is.null(remote$RemoteSha) || git("-C", folder, "checkout", "--quiet", remote$RemoteSha))
  if (cloned) folder
}

build <- function(target) {
  sources <- if (nzchar(Sys.which("dotnet"))) engine_sources()
  if (is.null(sources)) {
    return(FALSE)
  }
  message("Building the ceteris program with the .NET SDK, which takes a few minutes.")
  project <- file.path(sources, "src", "Ceteris.Cli")
  flags <- c("-p:RunAnalyzers=false", "--disable-build-servers", "--verbosity", "quiet")
  system2("dotnet", shQuote(c("publish", project, "--output", target, flags))) == 0
}

target <- file.path(getwd(), "inst", "bin")
unlink(target, recursive = TRUE)
dir.create(target, recursive = TRUE)
named <- path.expand(Sys.getenv("CETERIS_BINARY"))
if (file.exists(named) || !build(target)) {
  found <- Filter(file.exists, c(named, Sys.which("ceteris")))
  if (length(found) > 0) {
    writeLines(normalizePath(found[[1]]), file.path(target, "location"))
    message("Using the ceteris program at ", found[[1]])
  } else {
    message(binary_advice())
  }
}
