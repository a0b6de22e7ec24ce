//! temp
#[macro_export]
/// temp
macro_rules! tune {
    ($name:literal, $default:expr) => {{
        static V: std::sync::OnceLock<f64> = std::sync::OnceLock::new();
        *V.get_or_init(|| {
            std::env::var($name).ok().and_then(|s| s.parse().ok()).unwrap_or($default as f64)
        })
    }};
}
#[macro_export]
/// temp
macro_rules! trace {
    ($s:expr, $($a:tt)*) => {
        if $crate::tune!("TRACE", 0) > 0.0 { eprintln!("[{:8.2}ms w{:8.2} ub {:?} lb {}] {}", $s.budget.elapsed().as_secs_f64()*1e3, $s.budget.work() as f64/1e6, $s.value(), $s.lower_bound, format!($($a)*)); }
    };
}
