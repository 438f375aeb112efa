plots <- function(x) as.character(unlist(content_of(x, want = "plots")))

plot.ceteris_result <- function(x, name = NULL, file = NULL, ...) {
  picture <- function() jsonlite::base64_dec(content_of(x, want = "png", plot = name))
  if (is.null(file)) {
    draw(png::readPNG(picture(), native = TRUE))
  } else {
    write_whole(file, switch(tolower(tools::file_ext(file)),
      svg = charToRaw(content_of(x, want = "svg", plot = name)),
      png = picture(),
      fail("option", sprintf("`file` must end in .svg or .png, but is '%s'.", file))
    ))
  }
  invisible(x)
}

draw <- function(image) {
  before <- graphics::par(mar = c(0, 0, 0, 0))
  on.exit(graphics::par(before))
  graphics::plot.new()
  graphics::plot.window(c(0, ncol(image)), c(0, nrow(image)), asp = 1, xaxs = "i", yaxs = "i")
  graphics::rasterImage(image, 0, 0, ncol(image), nrow(image))
}

report <- function(x, file) {
  state <- state_of(x)
  request <- state$request
  inputs <- c(request$file, file.path(request$directory, request$file))
  if (file.exists(file) && normalizePath(file) %in% normalizePath(inputs, mustWork = FALSE)) {
    fail("option", sprintf("The report would overwrite the input, %s. Name another file.", request$file))
  }
  code <- call_text(request)
  page <- if (request$has_checks && !any(c("checks", "by") %in% names(request$options))) {
    request$options$checks <- TRUE
    run_again(state, request, want = "html", call = code)$content
  } else {
    content_of(x, want = "html", call = code)
  }
  write_whole(file, charToRaw(page))
  invisible(file)
}

call_text <- function(request) {
  snake_case <- function(names) tolower(gsub("([A-Z])", "_\\1", names))
  frames <- snake_case(setdiff(names(request$tables), "data"))
  words <- c(
    if (!is.null(request$file)) deparse1(request$file) else intersect("data", names(request$tables)),
    sprintf("%s = %s", frames, frames),
    sprintf("%s = %s", snake_case(names(request$options)), vapply(request$options, deparse1, ""))
  )
  sprintf("ceteris::%s(%s)", gsub("[ -]", "_", sub("^estimate ", "", request$command)), paste(words, collapse = ", "))
}

# Writes a file whole or not at all.
write_whole <- function(file, bytes) {
  force(bytes)
  if (!dir.exists(dirname(file))) fail("option", sprintf("The folder %s does not exist. Create it first.", dirname(file)))
  draft <- tempfile(".ceteris-", tmpdir = dirname(file))
  on.exit(unlink(draft))
  writeBin(bytes, draft)
  if (!file.rename(draft, file)) fail("option", sprintf("Cannot write %s, which is left as it was.", file))
}
