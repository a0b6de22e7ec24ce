//! The Python module `tsptw_rs._core`. It only converts; `_core.pyi` describes it.

mod convert;
mod day;
mod fleet;
mod observer;
mod problem;
mod solve;

use std::panic::{AssertUnwindSafe, catch_unwind};

use numpy::{PyArray1, PyArrayDyn, PyArrayMethods, PyReadonlyArray2};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::model::{self, InputError, Leave, MAX_NODES, Narrow, Objective};

pyo3::create_exception!(tsptw_rs._core, CoreInputError, PyValueError, "A refused input.");

impl From<InputError> for PyErr {
    fn from(error: InputError) -> Self {
        CoreInputError::new_err((error.template, error.nodes))
    }
}

fn choose<T: Copy>(option: &str, name: &str, choices: &[(&str, T)]) -> Result<T, InputError> {
    let found = choices.iter().find(|choice| choice.0 == name);
    found.map(|choice| choice.1).ok_or_else(|| InputError::new(format!("unknown {option}"), &[]))
}

fn objective(name: &str) -> Result<Objective, InputError> {
    use Objective::{Duration, Makespan, Penalty, Travel};
    let choices =
        [("travel", Travel), ("makespan", Makespan), ("duration", Duration), ("penalty", Penalty)];
    choose("objective", name, &choices)
}

fn leave(name: &str) -> Result<Leave, InputError> {
    let rules = [
        ("earliest", Leave::Earliest),
        ("just_in_time", Leave::JustInTime),
        ("latest", Leave::Latest),
    ];
    choose("leave", name, &rules)
}

/// Runs `work`. A panic would reach Python as a `BaseException`, which a service's handlers let
/// through, so it becomes an ordinary error.
fn caught<T>(work: impl FnOnce() -> T) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let cause = panic.downcast_ref::<&str>().map_or(String::new(), |text| format!(" ({text})"));
        PyRuntimeError::new_err(format!("an internal error in tsptw_rs{cause}; please report it"))
    })
}

/// The same without the GIL.
fn guarded<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| caught(work))
}

/// Several times quicker than `NumPy` on numbers written to full precision.
#[pyfunction]
fn parse_numbers<'py>(py: Python<'py>, text: &str) -> Option<Bound<'py, PyArray1<f64>>> {
    let numbers: Result<Vec<f64>, _> = text.split_ascii_whitespace().map(str::parse).collect();
    numbers.ok().map(|numbers| PyArray1::from_vec(py, numbers))
}

#[pyfunction]
#[expect(clippy::needless_pass_by_value, reason = "Python's signature")]
fn shortened_once<'py>(
    py: Python<'py>,
    distances: PyReadonlyArray2<'_, f64>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let distances = convert::row_order(&distances)?;
    Ok(PyArray1::from_vec(py, py.detach(|| model::shortened_once(distances))))
}

#[pyfunction]
#[expect(clippy::needless_pass_by_value, reason = "Python's signature")]
fn widen(arrays: Vec<Bound<'_, PyArrayDyn<f64>>>, sizes: Vec<usize>) -> PyResult<()> {
    let (mut narrow, mut wide) = (Vec::new(), Vec::new());
    for (array, bytes) in arrays.iter().zip(sizes) {
        match bytes {
            2 => narrow.push((array.try_readwrite()?, Narrow::Half)),
            4 => narrow.push((array.try_readwrite()?, Narrow::Single)),
            _ => wide.push(array.try_readonly()?),
        }
    }
    let own = narrow.iter_mut().map(|(array, width)| Ok((array.as_slice_mut()?, *width)));
    let others = wide.iter().map(|array| Ok(array.as_slice()?));
    model::widen(&mut own.collect::<PyResult<Vec<_>>>()?, &others.collect::<PyResult<Vec<_>>>()?);
    narrow.into_iter().for_each(|(array, _)| drop(array.make_nonwriteable()));
    Ok(())
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_NODES", MAX_NODES)?;
    module.add("CoreInputError", module.py().get_type::<CoreInputError>())?;
    module.add_function(wrap_pyfunction!(parse_numbers, module)?)?;
    module.add_function(wrap_pyfunction!(shortened_once, module)?)?;
    module.add_function(wrap_pyfunction!(widen, module)?)?;
    module.add_class::<fleet::FleetProblem>()?;
    module.add_class::<solve::Answer>()?;
    module.add_class::<solve::Queue>()?;
    module.add_class::<problem::Problem>()
}
