// herald/_core.pyi describes this module.

#include <system_error>

#include <nanobind/nanobind.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/python/call.h"

namespace nb = nanobind;

namespace herald::python {
namespace {

std::string string_of(nb::handle object) {
    const auto bytes = nb::cast<nb::bytes>(object);
    return {bytes.c_str(), bytes.size()};
}

nb::object to_python(std::string_view text) {
    PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace");
    if (decoded == nullptr) throw nb::python_error();
    return nb::steal(decoded);
}

nb::list to_python(const std::vector<std::string>& texts) {
    nb::list list;
    for (const std::string& text : texts) list.append(to_python(text));
    return list;
}

nb::object cell_to_python(const Cell& cell) {
    return std::visit(
        []<class T>(const T& value) -> nb::object {
            if constexpr (std::is_arithmetic_v<T>) return nb::cast(value);
            if constexpr (std::is_same_v<T, std::string>) return to_python(value);
            return nb::none();
        },
        cell);
}

nb::dict to_python(const Table& table) {
    nb::dict columns;
    for (std::size_t column = 0; column < table.columns.size(); ++column) {
        if (table.columns[column].name.empty()) continue;
        nb::list cells;
        for (const std::vector<Cell>& row : table.rows) cells.append(cell_to_python(row[column]));
        columns[to_python(table.columns[column].name)] = cells;
    }
    return columns;
}

void make_call(Call* call, const nb::list& words, const nb::dict& texts) {
    std::vector<std::string> arguments;
    for (const nb::handle word : words) arguments.push_back(string_of(word));
    std::map<std::string, Source> sources;
    for (const auto [path, text] : texts) {
        const std::string name = string_of(path);
        sources[name] = {name.substr(name.rfind('/') + 1), string_of(text)};
    }
    new (call) Call(std::move(arguments), std::move(sources));
}

nb::tuple run_call(Call& call) {
    CallResult answer;
    {
        const nb::gil_scoped_release unlocked;
        answer = call.run();
    }
    nb::dict tables;
    for (const Table& table : answer.tables) tables[to_python(table.name)] = to_python(table);
    nb::dict packed;
    for (auto& [name, bytes] : answer.packed) {
        packed[to_python(name)] = nb::bytes(bytes.data(), bytes.size());
        std::string().swap(bytes);
    }
    return nb::make_tuple(to_python(answer.json), to_python(answer.notes), tables, packed);
}

void translate_system_error(const std::exception_ptr& failure, void* /*payload*/) {
    try {
        std::rethrow_exception(failure);
    } catch (const std::system_error& error) {
        PyErr_SetObject(PyExc_OSError, nb::make_tuple(error.code().value(), to_python(error.what())).ptr());
    }
}

}  // namespace
}  // namespace herald::python

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param, readability-identifier-naming)
    using namespace herald::python;
    module.attr("version") = HERALD_VERSION;
    const nb::exception<herald::InputError> refusal(module, "Refusal");
    nb::register_exception_translator(translate_system_error);
    nb::class_<Call>(module, "Job")
        .def("__init__", make_call)
        .def("run", run_call)
        .def("stop", &Call::stop)
        .def("take_warnings", [](Call& call) { return to_python(call.take_warnings()); });
}
