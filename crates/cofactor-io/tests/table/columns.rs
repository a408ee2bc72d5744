//! What a header says about the columns: an index, axes out of order, units.

use cofactor_io::table::ReadOptions;

use crate::{assert_says, columns, piped, refusal};

#[track_caller]
fn read(text: &str, options: &ReadOptions) -> (Vec<f64>, String) {
    let mut table = piped(text, options).unwrap_or_else(|error| panic!("{text:?}: {error}"));
    (table.read_to_end().unwrap_or_else(|error| panic!("{text:?}: {error}")), table.take_warnings().join("\n"))
}

#[test]
fn an_index_is_no_coordinate() {
    let clean = (vec![0.5, 2.0, 3.0, 4.0], String::new());
    for text in [
        ",x,y\n0,0.5,2\n1,3,4\n",
        ",0,1\n0,0.5,2\n1,3,4\n",
        " 0 1\n0 0.5 2\n1 3 4\n",
        ",x,y\n0.0,0.5,2\n1.0,3,4\n",
        ";x;y\n17;0,5;2\n40;3;4\n",
        "\"\",\"x\",\"y\"\n\"1\",0.5,2\n\"2\",3,4\n",
        ",x,y\n2024-03-01,0.5,2\n2024-03-02,3,4\n",
        ",x,y\n,0.5,2\n,3,4\n",
        "x\ty\n1\t0.5\t2\n2\t3\t4\n",
        "\"east\" \"north\"\n\"4\" 0.5 2\n\"9\" 3 4\n",
        "width,depth\nfirst,0.5,2\nsecond,3,4\n",
        "     x  y\n0  0.5  2\n1  3.0  4\n",
    ] {
        assert_eq!(read(text, &ReadOptions::default()), clean, "{text:?}");
        assert_eq!(read(text, &columns("2-")), clean, "{text:?}");
    }
    for text in [",Unnamed: 0,x,y\n0,0,0.5,2\n1,1,3,4\n", ",,x,y\na,0,0.5,2\nb,1,3,4\n", ",0\n0,0.5\n1,2\n2,3\n3,4\n"] {
        assert_eq!(read(text, &ReadOptions::default()), clean, "{text:?}");
    }
    assert_eq!(read("x\ty\n1\t0.5\t2\n2\t3\t4\n", &columns("x,y")), clean);
}

#[test]
fn what_may_be_an_index_is_reported() {
    for (text, width, warning) in [
        (",x,y\n7,1,2\n3,3,4\n", 2, "left out as an index; to read it, pass --columns 1-"),
        (",x,y\n0.5,1,2\n1.5,3,4\n", 3, "if that is an index, pass --columns 2-"),
        ("index,a,b\n0,1,2\n1,3,4\n", 3, "pass --columns a,b"),
        ("X,x,y\n1,1,2\n2,3,4\n", 3, "pass --columns x,y"),
        ("#,x,y\n1,1,2\n2,3,4\n", 3, "pass --columns x,y"),
        ("Survey points\n1 1 2\n2 3 4\n", 3, "taken for a title"),
        ("0,1,2\n5,6,7\n", 3, "header"),
    ] {
        let (numbers, warnings) = read(text, &ReadOptions::default());
        assert_eq!(numbers.len(), 2 * width, "{text:?}");
        assert_says(&warnings, warning);
    }
    assert_says(&refusal(piped("x,y\n1,5,2\n", &ReadOptions::default())), "decimal commas");
}

#[test]
fn axes_out_of_order_are_reported_however_they_are_spelled() {
    for (header, row) in [
        ("Y [m],X [m],Z [m]", "2,1,3"),
        ("y(mm);x(mm)", "2;1"),
        ("y [m] x [m]", "2 1"),
        ("y/mm,x/mm", "2,1"),
        ("pos_z,pos_y,pos_x", "3,2,1"),
        ("posY,posX", "2,1"),
        ("ymax,xmax", "2,1"),
        ("py,px,vx,vy", "2,1,3,4"),
        ("\"Points:1\",\"Points:0\",\"Points:2\"", "2,1,3"),
        ("coord[1],coord[0]", "2,1"),
        ("Northing,Easting,Elevation", "2,1,3"),
        ("# z y x", "3 2 1"),
        ("% columns: y [m], x [m]", "2,1"),
        ("x1,x2,x3,y1,y2,y3", "1,3,5,2,4,6"),
        ("x,x,y,y", "1,3,2,4"),
        ("y,x,t", "2,1,3"),
        ("x,y,z,red,green,blue", "1,2,3,0,0,0"),
    ] {
        let text = format!("{header}\n{row}\n");
        let warning = read(&text, &ReadOptions::default()).1;
        let (_, choice) = warning.split_once("pass --columns ").unwrap_or_else(|| panic!("{header}: {warning:?}"));
        let (numbers, warning) = read(&text, &columns(choice));
        assert!(
            numbers.len() > 1 && numbers.iter().zip(1..).all(|(&number, place)| number == f64::from(place)),
            "{header}"
        );
        assert_eq!(warning, "");
    }
    for header in ["x1,y1,x2,y2", "a1,b1,a2,b2", "m11,m12,m21,m22", "dx,dy,mx,my", "xx,xy,yx,yy", "index,x,y,intensity"]
    {
        assert_eq!(read(&format!("{header}\n1.5,2,3,4\n"), &ReadOptions::default()).1, "", "{header}");
    }
}

#[test]
fn units_are_no_values_and_no_part_of_a_name() {
    for units in ["[1/s],[1/s]", "1/min,(1/m)", "[1],[10^3 m]", "[-],[%]"] {
        let (numbers, warning) = read(&format!("a,b\n{units}\n1,2\n"), &ReadOptions::default());
        assert_eq!(numbers, [1.0, 2.0]);
        assert_says(&warning, "line 2 was taken for more of the header");
    }
    for text in ["Y [m],X (mm)\n2,1\n", "y [m] x [m]\n2 1\n"] {
        assert_eq!(read(text, &columns("x,y")), (vec![1.0, 2.0], String::new()));
    }
    assert_says(&refusal(piped("a,b\n1/2,1/3\n1,2\n", &ReadOptions::default())), "line 2");
}
