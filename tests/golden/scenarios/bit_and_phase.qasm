// Three pairs to one: pair 1 checks pair 0 for a bit flip, and pair 2 checks it for a phase flip.
OPENQASM 2.0;
include "qelib1.inc";

gate check kept, bit, phase {
    cx kept, bit;
    cx phase, kept;
    h phase;
}

qreg a[3];
qreg b[3];
creg ca[2];
creg cb[2];

check a[0], a[1], a[2];
check b[0], b[1], b[2];

measure a[1] -> ca[0];
measure a[2] -> ca[1];
measure b[1] -> cb[0];
measure b[2] -> cb[1];
