fn main() -> std::process::ExitCode {
    lensed::run()
}
