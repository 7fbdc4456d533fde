-- Policies over ten years as a warehouse keeps them: UUIDs as text, decimals, mostly no claim, policies that come and go,
-- a folder for each year, no order within it, and Zstandard. The benchmark fills in the markers between at signs.
create macro uniform(purpose, item) as (hash(item * 64 + purpose) // 2048 + 0.5::double) / 2 ^ 53;
create macro normal(purpose, item) as sqrt(-2 * ln(uniform(purpose, item))) * sin(2 * pi() * uniform(purpose + 32, item));

copy (
  with policies as (
    select range as policy, policy % 20 as region_number, policy % @CLASSES@ as class_number,
           exp(0.2 * normal(1, region_number) + 0.3 * normal(2, class_number) + 0.5 * normal(3, policy)) as proneness,
           greatest(ceil(10 * uniform(4, policy) - 6), 0)::bigint as first_year,
           least(floor(10 * uniform(5, policy) + 5), 9)::bigint as last_year
    from range(@RISKS@)
  ),
  terms as (select *, unnest(range(first_year, last_year + 1)) as age from policies),
  exposures as (select *, policy * 10 + age as term, (0.05 + 0.95 * uniform(6, term))::decimal(9, 4) as weight from terms)
  select 'Region ' || region_number as region, 'Class ' || class_number as class, md5(policy::varchar)::uuid::varchar as risk,
         2016 + age as year, weight,
         if(uniform(7, term) < 0.12 * weight * proneness, exp(7 + normal(8, term)), 0)::decimal(18, 2) as loss
  from exposures
  order by age, uniform(9, term)
) to '@OUT@' (format parquet, compression zstd, partition_by year);
