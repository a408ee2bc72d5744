//! What a new user tries first.

use std::cmp::Ordering;

use cofactor::*;
use cofactor_testkit::{oracle, rows::hard_rows};

#[test]
fn every_error_converts_with_a_question_mark() {
    fn message<T>(attempt: impl FnOnce() -> Result<T, Error>) -> String {
        attempt().map(drop).unwrap_err().to_string()
    }
    assert!(message(|| Ok(fit::Moments::new(0)?)).contains("1 to 64 coordinates"));
    assert!(message(|| Ok(probe::Mesh::tetrahedra(&[0.0; 9], &[0, 1, 2, 3])?)).contains('3'));
    assert!(message(|| Ok("det6".parse::<Form>()?)).starts_with("`det6` is no form; there are cross3, "));
    assert!(message(|| Ok(shape::candidates(Operation::Det, true)?)).contains("no homogeneous form"));
    #[cfg(feature = "io")]
    {
        assert!(message(|| Ok(io::mesh::read("absent.stl")?)).contains("absent.stl"));
        assert!(message(|| Ok(io::table::Table::open("absent.csv", &Default::default())?)).contains("absent.csv"));
    }
}

#[test]
fn names_parse() {
    for &form in Form::ALL {
        assert_eq!((form.name().parse(), form.operation().name().parse()), (Ok(form), Ok(form.operation())));
    }
    assert!("det2".parse::<Operation>().unwrap_err().to_string().contains("det, solve"));
}

#[test]
fn signs_of_plain_arrays_are_the_oracle_s() {
    fn check<const K: usize>(form: Form, sign: impl Fn(&[[f64; K]]) -> Option<Ordering>) {
        let rows = hard_rows::<f64>(form, 400, 3);
        for (row, want) in rows.chunks(form.inputs()).zip(oracle::answers(form, &rows).values) {
            assert_eq!(sign(row.as_chunks().0), want.partial_cmp(&0.0), "{form}: {row:?}");
        }
    }
    check(Form::Orient2, |p| sign::orient2(p[0], p[1], p[2]));
    check(Form::Orient3, |p| sign::orient3(p[0], p[1], p[2], p[3]));
    check(Form::Incircle, |p| sign::incircle(p[0], p[1], p[2], p[3]));
    check(Form::Insphere, |p| sign::insphere(p[0], p[1], p[2], p[3], p[4]));
    check::<2>(Form::Orient2, |p| orient([p[0], p[1], p[2]]).partial_cmp(&0.0));
    check::<3>(Form::Orient3, |p| orient([p[0], p[1], p[2], p[3]]).partial_cmp(&0.0));
}

/// Every pair of small lengths gives an answer or an error.
#[test]
fn no_length_makes_a_call_panic() {
    let (engine, numbers, indices) = (Engine::cpu(), [0.5; 13], [0, 1, 9, 0, 1]);
    let mut answered = 0;
    for (a, b, count) in
        (0..=13).flat_map(|a| (0..=5).flat_map(move |b| [0, 1, 2, usize::MAX].map(|count| (a, b, count))))
    {
        let (first, second, indices) = (&numbers[..a], &numbers[..b], &indices[..b]);
        let indexed = Column::Indexed { values: first, indices, stride: count };
        let batches = [
            Rows::packed(Form::Det2, first),
            Rows::columns(Form::Det2, count, &[Column::Each(first), Column::Same(second)]),
            Rows::columns(Form::Det2, count, &[indexed, Column::Same(second)]),
            Rows::broadcast(Form::Det2, &[(first, 2), (second, count)]),
            Rows::broadcast(Form::Lerp2, &[(first, b), (second, count), (second, 1)]),
        ];
        for rows in batches.into_iter().flatten() {
            answered += usize::from(engine.run(rows.slice(b..a)).is_ok());
            answered += usize::from(engine.run_into(rows, &mut vec![0.0; b], &mut vec![Status::Ok; a]).is_ok());
        }
        let (array, table) =
            (engine.upload(first).unwrap(), engine.upload_indices::<2>(indices.as_chunks().0).unwrap());
        let columns =
            [ArrayColumn::Indexed { values: &array, indices: &table, column: count }, ArrayColumn::Each(&array)];
        for rows in
            [ArrayRows::packed(Form::Det2, &array), ArrayRows::columns(Form::Det2, count, &columns)].iter().flatten()
        {
            answered += usize::from(engine.apply(rows).is_ok());
        }
        let vectors = first.as_chunks::<3>().0;
        answered += usize::from(engine.map(op::Cross, (vectors, Indexed(vectors, indices))).is_ok());
        answered +=
            usize::from(fit::Moments::new(b).is_ok_and(|mut moments| moments.add_weighted(first, second).is_ok()));
    }
    assert!(answered > 100, "{answered}");
}

#[cfg(not(feature = "cuda"))]
#[test]
fn a_gpu_is_a_clear_error_without_the_feature() {
    for device in [Device::AnyCuda, Device::Cuda(0)] {
        assert!(Engine::builder().device(device).build().unwrap_err().to_string().contains("feature `cuda`"));
    }
    assert!(matches!(Survey::take().gpus, Err(CudaError::NotBuilt)));
    let auto = Engine::builder().on_warning(|warning| panic!("{warning}")).build().unwrap();
    assert!(!auto.upload(&[1.0]).unwrap().is_on_gpu());
}
