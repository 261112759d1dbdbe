#pragma once

#include <span>
#include <string>

#include "herald/support/table.h"

/// The three ways to write results that any command has put into cells.
namespace herald {

/// One JSON object with the fields, and for each table a list of objects. Non-finite numbers are null.
std::string to_json(std::span<const NamedCell> fields, std::span<const Table> tables = {});

std::string csv_header(const Table& table);
std::string csv_row(const Table& table, std::span<const Cell> row);
std::string to_csv(const Table& table);

/// For a terminal, with the headings that have a title. A line says how many rows were left out.
std::string to_text(const Table& table, std::size_t most_rows = 20);

}  // namespace herald
