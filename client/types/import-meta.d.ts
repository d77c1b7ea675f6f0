/// <reference path="./importMeta.d.ts" />
