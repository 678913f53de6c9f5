//! Exports fit into other people's builds: no warnings, no clashes, and one copy if that is wanted.

use std::fs;

use crate::desk::{Desk, TABLE, stdout_of};
use crate::toolchain::{C99, INSTALLED, build_c, run_rust};
use crate::{idle, signal, trees};

const STRICT: &str = "-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wundef -Werror";
const STRICT_CPP: &str = "-x c++ -std=c++17 -Wold-style-cast -Wzero-as-null-pointer-constant";

fn compile(desk: &Desk, compiler: &str, arguments: &str) {
    let mut command = desk.command(compiler, &format!("{STRICT} {arguments} -I"));
    stdout_of(command.arg(INSTALLED.join("include")));
}

#[test]
fn every_kind_of_header_compiles_without_a_warning() {
    let desk = Desk::with([
        ("switch.csv", TABLE),
        ("one.csv", "from,a\na,0\n"),
        ("tree.csv", trees::TREE),
        ("states.csv", idle::STATES),
        ("modes.csv", signal::TABLE),
        ("model.csv", signal::MODEL),
    ]);
    let mut source = String::new();
    for (prefix, command) in [
        ("table", "export switch.csv"),
        ("partless", "export one.csv --policy tuned"),
        ("tree", "export tree.csv --policy combiner"),
        ("sleep", "idle export states.csv"),
        ("clock", "signal export modes.csv model.csv"),
    ] {
        desk.run(&format!("{command} --prefix {prefix} --c {prefix}.h"));
        source += &format!(
            "#include \"{prefix}.h\"\n{}_STORAGE({prefix}_storage);\n",
            prefix.to_uppercase()
        );
    }
    desk.write("all.c", source);
    for compiler in ["gcc", "clang"] {
        for language in ["-std=c99", STRICT_CPP] {
            for linkage in [
                "",
                "-DTREE_SHARED -DSLEEP_DEFINE -DCLOCK_SHARED -DCLOCK_DEFINE",
            ] {
                compile(&desk, compiler, &format!("{language} {linkage} -c all.c"));
            }
        }
    }
}

#[test]
fn a_program_can_hold_one_copy_of_a_plan_for_all_its_files() {
    let desk = Desk::with([("switch.csv", TABLE)]);
    desk.run("export switch.csv --c plan.h");
    let loads = "#include \"plan.h\"\n\
        #ifdef __cplusplus\nextern \"C\"\n#endif\n\
        int NAME(const mts_config *config) {\n\
            static PLAN_STORAGE(storage);\n\
            mts_scheduler *scheduler;\n\
            return plan_load(&storage, sizeof storage, config, &scheduler) + (plan_mode_names[0][0] != 'l');\n\
        }\n";
    desk.write("loads.c", loads);
    desk.write(
        "main.c",
        "#include \"mts.h\"\nint one(const mts_config *), two(const mts_config *);\n\
         int main(void) { mts_config config = MTS_CONFIG_DEFAULT; return one(&config) || two(&config); }\n",
    );
    let fingerprint = desk.json("plan switch.csv")["fingerprint"]
        .as_u64()
        .unwrap();
    let mark = (fingerprint as u32).to_ne_bytes();
    let (shared, defined) = ("-DPLAN_SHARED", "-DPLAN_SHARED -DPLAN_DEFINE");
    for (in_c, in_cpp, copies) in [("", "", 2), (shared, defined, 1), (defined, shared, 1)] {
        compile(
            &desk,
            "cc",
            &format!("{in_c} -DNAME=one -c loads.c -o one.o"),
        );
        compile(
            &desk,
            "c++",
            &format!("{in_cpp} -x c++ -DNAME=two -c loads.c -o two.o"),
        );
        let program = build_c(&desk, &C99.replace("-x c", "one.o two.o"));
        stdout_of(&mut desk.command(&program, ""));
        let image = fs::read(program).unwrap();
        assert_eq!(
            image.windows(4).filter(|bytes| *bytes == mark).count(),
            copies
        );
    }
}

#[test]
fn a_rust_enum_converts_on_request_and_otherwise_leaves_the_traits_to_the_program() {
    let desk = Desk::with([
        ("switch.csv", "from,ok,error\nok,0,1\nerror,1,0\n"),
        ("states.csv", idle::STATES),
        ("main.rs", include_str!("../fixtures/conversions.rs")),
    ]);
    desk.run("export switch.csv --rust plain.rs");
    desk.run("export switch.csv --rust plan.rs --convert");
    desk.run("idle export states.csv --rust sleep.rs --convert");
    stdout_of(&mut run_rust(&desk, "conversions"));
}
